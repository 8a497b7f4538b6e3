// Changes of structure between runs.
#include "support/dynamic.hpp"
#include "support/property.hpp"
#include "support/sketch.hpp"

namespace tactus::test {
namespace {

RC_GTEST_PROP(Restructure, AChangeOfNothingChangesNoResult, ()) {
  Sketch sketch = from_to(0, 1) == 0 ? Sketch::random() : Sketch::random_and_changing();
  const Options options{.mode = *rc::gen::element(Mode::logical, Mode::predict, Mode::realtime),
                        .workers = *rc::gen::element(1U, 2U, 8U),
                        .window = infinity};
  sketch.has_activities = options.mode == Mode::logical;
  const Time pause = 500ns * from_to(0, 80);
  RC_LOG() << to_string(options.mode) << " on " << options.workers << " at " << to_string(pause);
  const auto [history, report] =
      host_sketch(sketch, options, [pause](Runtime& runtime, const auto& /*inputs*/) {
        runtime.run_until(pause);
        runtime.restructure([] {});
        runtime.run_until(40us);
      });
  RC_ASSERT(history == run_sketch(sketch, {.workers = 1}, {40us}).first);
  RC_ASSERT(is_accounted_for(report));
}

class BetweenRuns : public testing::TestWithParam<Mode> {
 protected:
  Coupled top{"top"};
  Puppet& source = add_on(0, top, "source", after(1ms));
  Runtime runtime{top, {.mode = GetParam(), .workers = 2, .window = infinity}};
};

TEST_P(BetweenRuns, AModelIsReplacedAndItsMessagesAreCounted) {
  Puppet& old = add_on(1, top, "old");
  Puppet& stays = add_on(1, top, "stays");
  top.connect(source.out, old.in, 2ms);
  top.connect(source.out, stays.in, 2ms);
  runtime.script(old.in, 9ms, 1);
  runtime.run_until(3500us);

  Puppet* fresh = nullptr;
  std::vector<Time> times;
  runtime.restructure([&] {
    top.remove(old);
    top.disconnect(source.out, stays.in);
    fresh = &top.add<Puppet>("fresh", after(2ms));
    top.connect(source.out, fresh->in);
    runtime.observe(fresh->out, [&times](Time time, int) { times.push_back(time); });
  });
  const Report report = runtime.run_until(6ms);
  EXPECT_THAT(stays.bags, ElementsAre(Pair(3ms, ElementsAre(0)), Pair(4ms, ElementsAre(1)),
                                      Pair(5ms, ElementsAre(2))));
  EXPECT_THAT(fresh->bags, ElementsAre(Pair(4ms, ElementsAre(3)), Pair(5ms, ElementsAre(4))));
  EXPECT_THAT(times, ElementsAre(5500us));
  EXPECT_EQ(report.structure.added, 1);
  EXPECT_EQ(report.structure.removed, 1);
  EXPECT_EQ(report.structure.undelivered, 3);
  EXPECT_TRUE(is_accounted_for(report));
}

TEST_P(BetweenRuns, ADynamicModelCanBeChangedToo) {
  auto& theatre = top.add<Theatre>("theatre");
  std::vector<Time> times;
  runtime.observe(theatre.out, [&times](Time time, int) { times.push_back(time); });
  runtime.run_until(2ms);
  runtime.restructure(
      [&] { theatre.connect(theatre.add<Puppet>("child", after(3ms)).out, theatre.out); });
  EXPECT_EQ(runtime.run_until(9ms).structure.added, 1);
  EXPECT_THAT(times, ElementsAre(5ms, 8ms));
}

TEST_P(BetweenRuns, AChangeOutsideItIsRefused) {
  runtime.run_until(2ms);
  EXPECT_THAT(error_of([&] { top.remove(source); }), HasSubstr("restructure"));
}

INSTANTIATE_TEST_SUITE_P(Restructure, BetweenRuns, every_mode, mode_name);

}  // namespace
}  // namespace tactus::test
