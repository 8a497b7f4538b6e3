// Mistakes in putting a model and a runtime together are refused with their place.
#include <span>
#include <thread>

#include "support/support.hpp"

namespace tactus::test {
namespace {

template <class From, class To>
concept Connectable = requires(Coupled& top, From& from, To& to) { top.connect(from, to); };

static_assert(Connectable<Output<int>, Input<int>>);
static_assert(!Connectable<Output<int>, Input<long>>);

class Assembly : public testing::Test {
 protected:
  Coupled top{"top"};
  Puppet& a = top.add<Puppet>("a", after(1ms));
  Coupled& group = top.add<Coupled>("group");
  Puppet& b = group.add<Puppet>("b");
};

TEST_F(Assembly, CouplingsStayInsideOneCoupledModelAndPointOneWay) {
  EXPECT_THAT(
      error_of([&] { top.connect(a.out, b.in); }),
      HasSubstr(
          "top: cannot connect top.a.out to top.group.b.in: a coupling ends at a child's input"));
  EXPECT_THAT(error_of([&] { top.connect(a.in, a.in); }), HasSubstr("starts at a child's output"));
  EXPECT_THAT(error_of([&] { top.connect(a.out, a.in, -1ms); }), HasSubstr("but is -1ms"));
}

TEST_F(Assembly, SiblingsNeedDifferentNames) {
  group.add<Puppet>("b");
  EXPECT_EQ(error_of([&] { Runtime{top}.run(); }), "top.group: two children are named b");
}

TEST_F(Assembly, NamesakesAreFoundFromTheOutsideIn) {
  group.add<Puppet>("b");
  top.add<Puppet>("a");
  EXPECT_EQ(error_of([&] { Runtime{top}.run(); }), "top: two children are named a");
}

/// Its ports lie at the same places whatever their names.
struct NamedInputs : Atomic {
  explicit NamedInputs(const std::vector<std::string>& names) {
    for (const std::string& port : names) grow(port);
  }
  void grow(const std::string& port) { inputs.at(count++).emplace(this, port); }
  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> found;
    for (const auto& input : inputs) {
      if (input) found.emplace_back(input->name());
    }
    return found;
  }

  std::array<std::optional<Input<int>>, 4> inputs;
  std::size_t count = 0;
};

TEST_F(Assembly, ModelsWhosePortsBeginAlikeKeepTheirOwn) {
  std::vector<std::vector<std::string>> lists{
      {"p", "q", "r"}, {"p", "q"}, {"p", "x", "r"}, {"x", "q", "s"}, {"p", "q", "s"},
      {"p"},           {},         {"p", "q", "r"}, {"p", "q"}};
  std::vector<NamedInputs*> models;
  models.reserve(lists.size());
  for (const auto& list : lists)
    models.push_back(&top.add<NamedInputs>(std::to_string(models.size()), list));
  for (std::size_t i = 0; i < lists.size(); i += 2)
    models[i]->grow(lists[i].emplace_back("late " + std::to_string(i)));
  for (std::size_t i = 0; i < lists.size(); ++i) EXPECT_EQ(models[i]->names(), lists[i]);
}

TEST_F(Assembly, AModelOutlivesTheThreadThatBuiltIt) {
  std::vector<const Puppet*> built;
  std::thread{[&] {
    for (int i = 0; i < 100; ++i) built.push_back(&group.add<Puppet>(std::to_string(i)));
  }}.join();
  for (const Puppet* puppet : std::span{built}.first(99)) group.remove(*puppet);
  top.remove(a);
  for (int i = 0; i < 100; ++i) top.add<Puppet>(std::to_string(i));
  EXPECT_EQ(built.back()->in.path(), "top.group.99.in");
}

TEST_F(Assembly, AMessageMayPassStraightThroughACoupledModelButNotForEver) {
  const auto& in = group.add_input<int>("in");
  const auto& out = group.add_output<int>("out");
  group.connect(in, out, 10us);
  top.connect(a.out, in, 1us);
  top.connect(out, a.in, 100us);
  Runtime{top}.run_for(2ms);
  EXPECT_THAT(a.bags, ElementsAre(Pair(1111us, ElementsAre(0))));

  top.connect(out, in);
  EXPECT_THAT(error_of([&] { Runtime{top}.run(); }), HasSubstr("from top.group.in back to itself"));
}

TEST_F(Assembly, TheFirstRunFixesTheStructure) {
  Runtime runtime{top};
  runtime.run_for(1ms);
  EXPECT_THAT(error_of([&] { group.add<Puppet>("c"); }), HasSubstr("cannot change"));
  EXPECT_THAT(error_of([&] { runtime.observe(a.out, [](Time, int) {}); }),
              HasSubstr("before the first run"));
  EXPECT_THAT(error_of([&] { Runtime{top}.run(); }), HasSubstr("belongs to another runtime"));
  EXPECT_THAT(error_of([&] { runtime.run_for(-1ns); }), HasSubstr("already at 1ms"));
}

TEST_F(Assembly, OnlyTheModelsOwnPortsCanBeObserved) {
  Runtime runtime{group};
  runtime.observe(a.out, [](Time, int) {});
  EXPECT_EQ(error_of([&] { runtime.run(); }), "top.a.out is not part of top.group");
}

TEST_F(Assembly, BadOptionsAreRefusedAtOnce) {
  const auto refusal = [this](const Options& options) {
    return error_of([&] { Runtime{top, options}.stop(); });
  };
  EXPECT_THAT(refusal({.workers = 100'000}), HasSubstr("at most 512"));
  EXPECT_THAT(refusal({.cpus = {60'000}}), HasSubstr("CPU 60000 is not among"));
  EXPECT_THAT(refusal({.window = -1us}), HasSubstr("window"));
  EXPECT_THAT(refusal({.speed = 0}), HasSubstr("speed"));
}

// Following each path up, or recursing, would take hours or overflow the stack.
TEST(DeepModel, HasNoLimitButMemory) {
  constexpr int depth = 200'000;
  Coupled top{"top"};
  const Puppet& sink = top.add<Puppet>("sink");
  auto* level = &top.add<Coupled>("level");
  const auto* exit = &level->add_output<int>("out");
  top.connect(*exit, sink.in);
  for (int i = 0; i < depth; ++i) {
    auto& source = level->add<Puppet>("source");
    source.first = after(1ms);
    level->connect(source.out, *exit);
    auto& inner = level->add<Coupled>("level");
    const auto& inner_exit = inner.add_output<int>("out");
    level->connect(inner_exit, *exit);
    level = &inner;
    exit = &inner_exit;
  }
  EXPECT_EQ((Runtime{top, {.workers = 2}}.run().messages.delivered), depth);
}

}  // namespace
}  // namespace tactus::test
