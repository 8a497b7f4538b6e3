// Actions, branch by branch of Algorithm 1 in Sarjoughian and Gholami's paper.
#include <set>

#include "support/support.hpp"

namespace tactus::test {
namespace {

/// The paper's delay model, with one time unit as 1 ms. An input of 0 is its own; 1 preempts, 2
/// makes it rest.
class Delay final : public Actor {
 public:
  Input<int> in{this, "in"};
  Output<std::string> out{this, "out"};

  Sequence handle{{{"confirm", 4ms, 6ms, [this] { out.send("confirm"); }, [this] { ++effects; }},
                   {.name = "forward",
                    .earliest = 5ms,
                    .latest = 8ms,
                    .output = [this] { out.send("data"); },
                    .timing = Timing::chosen}}};
  Sequence urgent{{{"urgent", 1ms, 3ms, [this] { out.send("urgent"); }}}};
  Duration choice = 7ms;
  int repeats = 0;
  int effects = 0;
  std::vector<std::string> lost;

 private:
  Course on_input(Duration /*elapsed*/) override {
    if (in.front() > 0) return in.front() == 1 ? perform(urgent) : rest();
    return action() == nullptr ? perform(handle) : carry_on();
  }
  Course on_finish() override { return repeats-- > 0 ? perform(urgent) : rest(); }
  void on_terminated(const Action& ended) override { lost.push_back(ended.name); }
  Duration duration_of(const Action& /*action*/) override { return choice; }
};

class Actions : public testing::Test {
 protected:
  using Outputs = std::vector<std::pair<Time, std::string>>;

  /// The paper's input comes at 5, and then these.
  Outputs run(const std::vector<std::pair<Time, int>>& inputs = {}, Options options = {}) {
    options.mode = mode;
    Runtime runtime{top, options};
    runtime.script(delay.in, 5ms, 0);
    for (const auto& [time, value] : inputs) runtime.script(delay.in, time, value);
    Outputs outputs;
    runtime.observe(delay.out,
                    [&](Time time, const std::string& text) { outputs.emplace_back(time, text); });
    report = runtime.run();
    return outputs;
  }

  /// Keeps the worker busy from `start`.
  void hog(Time start, Duration span) { top.add<Puppet>("hog").first = after(start).wcet(span); }

  Mode mode = Mode::predict;
  Coupled top{"top"};
  Delay& delay = top.add<Delay>("delay");
  Report report;
};

TEST_F(Actions, ThePapersDelayModelGivesOutputsAtTenAndSeventeen) {
  for (const Mode each : {Mode::logical, Mode::predict}) {
    mode = each;
    EXPECT_EQ(run(), (Outputs{{10ms, "confirm"}, {17ms, "data"}}));
    EXPECT_TRUE(report.faithful());
  }
  EXPECT_EQ(delay.effects, 2);
}

TEST_F(Actions, OneThatCannotEndInItsWindowIsTerminatedAndTheNextStarts) {
  hog(9ms, 2001us);
  EXPECT_EQ(run(), (Outputs{{17ms, "data"}}));
  EXPECT_THAT(delay.lost, ElementsAre("confirm"));
  EXPECT_EQ(delay.effects, 0);
  EXPECT_EQ(report.terminated, 1U);
  EXPECT_EQ(report.mandatory.missed, 1U);
  EXPECT_FALSE(report.faithful());
  EXPECT_TRUE(is_accounted_for(report));
}

TEST_F(Actions, OneThatEndsAtTheVeryEndOfItsWindowIsNot) {
  hog(9ms, 2ms);
  EXPECT_EQ(run().size(), 2U);
}

TEST_F(Actions, ItsOwnCostMustFitIntoItsWindow) {
  delay.handle.actions[0].wcet = 1001us;
  EXPECT_EQ(run(), (Outputs{{17ms, "data"}}));
}

TEST_F(Actions, NoneIsTerminatedInLogicalMode) {
  mode = Mode::logical;
  hog(9ms, 1s);
  EXPECT_EQ(run().size(), 2U);
}

TEST_F(Actions, TheLastOneLeadsToTheInternalTransitionEvenIfTerminated) {
  delay.repeats = 1;
  hog(16ms, 2500us);
  EXPECT_EQ(run(), (Outputs{{10ms, "confirm"}, {19ms, "urgent"}}));
  EXPECT_THAT(delay.lost, ElementsAre("forward"));
}

TEST_F(Actions, AnInputThatKeepsTheLocationLeavesTheActionAlone) {
  EXPECT_EQ(run({{7ms, 0}, {12ms, 0}}), (Outputs{{10ms, "confirm"}, {17ms, "data"}}));
  EXPECT_EQ(delay.action_counts().preempted, 0U);
}

TEST_F(Actions, AnInputThatChangesItPreemptsTheAction) {
  EXPECT_EQ(run({{7ms, 1}}), (Outputs{{9ms, "urgent"}}));
  EXPECT_THAT(run({{7ms, 2}}), IsEmpty());
  EXPECT_EQ(delay.action_counts().preempted, 2U);
}

TEST_F(Actions, OneThatEndsAsAnInputComesGivesItsOutputFirst) {
  EXPECT_EQ(run({{10ms, 1}}), (Outputs{{10ms, "confirm"}, {12ms, "urgent"}}));
}

TEST_F(Actions, AGuardChoosesTheFallbackOrRest) {
  delay.handle.guard = [] { return false; };
  EXPECT_THAT(run(), IsEmpty());
  delay.handle.fallback = &delay.urgent;
  EXPECT_EQ(run(), (Outputs{{7ms, "urgent"}}));
  delay.handle.fallback = &delay.handle;
  EXPECT_THAT(error_of<RunError>([&] { run(); }), HasSubstr("loop in which no guard holds"));
}

TEST_F(Actions, ADurationIsTheStartOrASeededDraw) {
  delay.handle.actions[0].timing = Timing::earliest;
  EXPECT_EQ(run().front().first, 9ms);
  delay.handle.actions[0].timing = Timing::drawn;
  std::set<Time> ends;
  for (std::uint64_t seed = 0; seed < 40; ++seed)
    ends.insert(run({}, {.seed = seed % 20}).front().first);
  EXPECT_EQ(ends.size(), 20U);
  EXPECT_GE(*ends.begin(), 9ms);
  EXPECT_LE(*ends.rbegin(), 11ms);
}

TEST_F(Actions, ABadWindowOrChoiceIsNamed) {
  delay.choice = 9ms;
  EXPECT_EQ(error_of<RunError>([&] { run(); }),
            "top.delay at 10ms: the action forward has the window [5ms, 8ms], but was given 9ms");
  delay.handle.actions[0].latest = 1ms;
  EXPECT_THAT(error_of<RunError>([&] { run(); }), HasSubstr("confirm has the window [4ms, 1ms]"));
}

}  // namespace
}  // namespace tactus::test
