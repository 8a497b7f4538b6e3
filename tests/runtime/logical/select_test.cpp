// Classic DEVS: one imminent model at a time.
#include "support/support.hpp"

namespace tactus::test {
namespace {

class Select : public testing::Test {
 protected:
  /// It is imminent at 1 ms, once.
  Puppet& add(Coupled& parent, const std::string& name) {
    auto& puppet = parent.add<Puppet>(name);
    puppet.first = after(1ms);
    puppet.on_internal = [this, name] {
      order += name;
      return passive();
    };
    return puppet;
  }

  Coupled top{"top"};
  std::string order;
};

TEST_F(Select, TheChosenModelsOutputCanCancelAnothersEvent) {
  Puppet& a = add(top, "a");
  Puppet& b = add(top, "b");
  top.connect(a.out, b.in);
  top.connect(b.out, a.in);
  Duration elapsed;
  a.on_external = [&elapsed](Duration since) {
    elapsed = since;
    return passive();
  };
  top.select({&b});
  EXPECT_TRUE(is_accounted_for(Runtime{top}.run()));
  EXPECT_EQ(order, "b");
  EXPECT_EQ(elapsed, 1ms);
  EXPECT_THAT(b.bags, IsEmpty());
}

TEST_F(Select, AModelThatResumesIsStillImminent) {
  Puppet& a = add(top, "a");
  Puppet& b = add(top, "b");
  top.connect(b.out, a.in);
  top.select({&b, &a});
  EXPECT_EQ(Runtime{top}.run().transitions, 3U);
  EXPECT_EQ(order, "ba");
}

TEST_F(Select, AModelThatBecomesImminentTakesItsPlaceInTheOrder) {
  Puppet& a = add(top, "a");
  const Puppet& b = add(top, "b");
  add(top, "c");
  a.first = passive();
  a.on_external = [](Duration) { return after(0s); };
  top.connect(b.out, a.in);
  top.select({});
  Runtime{top}.run();
  EXPECT_EQ(order, "bac");
}

TEST_F(Select, EachLevelChoosesAmongItsOwnChildren) {
  add(top, "a");
  auto& inner = top.add<Coupled>("inner");
  add(inner, "b");
  inner.select({&add(inner, "c")});
  top.select({&add(top, "d"), &inner});
  Runtime{top}.run();
  EXPECT_EQ(order, "dcba");
}

TEST_F(Select, ModelsOutsideItStillRunInParallel) {
  auto& inner = top.add<Coupled>("inner");
  add(inner, "a");
  inner.select({&add(inner, "b")});
  const auto& sink = top.add<Puppet>("sink");
  for (const char* name : {"c", "d"}) top.connect(add(top, name).out, sink.in);
  Runtime{top}.run();
  EXPECT_EQ(order, "bcda");
  EXPECT_THAT(sink.bags, ElementsAre(Pair(1ms, ElementsAre(0, 0))));
}

TEST_F(Select, IsRefusedInRealTimeOrOnSeveralWorkersOrForAStranger) {
  top.select({&add(top, "a")});
  for (const Options& options :
       {Options{.mode = Mode::realtime}, Options{.mode = Mode::predict}, Options{.workers = 2}})
    EXPECT_THAT(error_of([&] { Runtime{top, options}.run(); }),
                HasSubstr("needs logical mode and one worker"));
  EXPECT_THAT(error_of([&] { top.select({&top}); }), HasSubstr("only its own children"));
}

}  // namespace
}  // namespace tactus::test
