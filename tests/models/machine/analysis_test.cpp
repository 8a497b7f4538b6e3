// What the analysis says of designs with known answers, and of random ones beside independent
// checks.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <numeric>
#include <sstream>
#include <tactus/machine/analysis.hpp>
#include <tactus/machine/machines.hpp>

#include "support/property.hpp"
#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using machine::Analysis;
using machine::Design;
using enum Analysis::Verdict;

Design parsed(const std::string& text) {
  return machine::read_design(Scratch{}.write("m.toml", text));
}

Design example_design(const std::string& name) {
  return machine::read_design(TACTUS_MODELS "/" + name + ".toml");
}

TEST(Analysis, GivesChoAndKimsCompositeSequence) {
  const Analysis found = analyze(example_design("periodic_pair"));
  EXPECT_EQ(found.verdict, fits);
  EXPECT_EQ(found.period, 12ms);
  EXPECT_EQ(found.utilization, 1);
  EXPECT_EQ(found.max_load, 1);
  std::string sequence;
  std::string states = "..";
  for (const auto& [time, entered] : found.sequence) {
    for (const auto& [model, state] : entered) states[model] = state.back();
    sequence += fmt::format("{}:{} ", time / 1ms, states);
  }
  EXPECT_EQ(sequence, "0:11 1:22 2:23 3:31 4:12 5:23 6:21 7:32 8:13 9:21 10:22 11:33 ");
}

TEST(Analysis, AHundredthMoreLoadGetsAWitnessAndASecondWorker) {
  const Analysis found = analyze(example_design("periodic_pair"), {.load = 1.01});
  EXPECT_EQ(found.verdict, infeasible);
  const Analysis::Witness witness = found.witness.value_or(Analysis::Witness{});
  EXPECT_EQ(witness.place, (Analysis::Place{1, "s1"}));
  EXPECT_EQ(std::pair(witness.from, witness.to), (std::pair<Time, Time>{0ms, 1ms}));
  EXPECT_EQ(witness.short_by(), 10us);
  EXPECT_EQ(found.fewest, (machine::Placement{2, {0, 1}}));
  EXPECT_EQ(
      analyze(example_design("periodic_pair"), {.load = 1.01, .options = {.workers = 2}}).verdict,
      fits);
}

TEST(Analysis, FlagsOnlyB4AsPastItsOwnBound) {
  const Analysis found = analyze(example_design("three_models"));
  EXPECT_FALSE(found.feasible);
  for (const Analysis::State& state : found.states)
    EXPECT_EQ(state.own_slack < 0s, state.name == "B4") << state.name;
}

std::string producer_and_consumer(std::string_view service) {
  return fmt::format(R"(
models.source = {{ initial = "s", states.s = {{ after = "4ms", next = "s", emit = {{ out = "x" }} }} }}
models.sink = {{ initial = "idle", states.idle.on.in = "busy", states.busy = {{ after = "{}", next = "idle" }} }}
couplings = [{{ from = "source.out", to = "sink.in", delay = "1ms" }}])",
                     service);
}

TEST(Analysis, SolvesForTheSojournTimesAndRefusesANegativeOne) {
  const Analysis found = analyze(parsed(producer_and_consumer("3ms")));
  EXPECT_EQ(found.verdict, fits);
  EXPECT_EQ(found.period, 4ms);
  ASSERT_EQ(found.waits.size(), 1);
  EXPECT_EQ(found.waits[0].sojourn, 5ms);
  const Analysis slow = analyze(parsed(producer_and_consumer("4500us")));
  EXPECT_EQ(slow.verdict, inconsistent);
  EXPECT_FALSE(slow.feasible);
  EXPECT_EQ(slow.mismatches.at(0).sojourn, -500us);
  EXPECT_EQ(analyze(parsed(producer_and_consumer("4ms"))).verdict, fits);
}

std::string rally(std::string_view first_state, std::string_view pause) {
  return fmt::format(R"(
models.a = {{ initial = "{0}", states.wait.on.in = "hit", states.hit = {{ after = "{1}", next = "wait", emit.out = 1 }} }}
models.b = {{ initial = "wait", states.wait.on.in = "back", states.back = {{ after = "{1}", next = "wait", emit.out = 1 }} }}
couplings = [{{ from = "a.out", to = "b.in" }}, {{ from = "b.out", to = "a.in" }}])",
                     first_state, pause);
}

TEST(Analysis, NamesADeadlockAndAZeroTimeLoop) {
  EXPECT_EQ(analyze(parsed(rally("hit", "1ms"))).period, 2ms);
  EXPECT_THAT(analyze(parsed(rally("wait", "1ms"))).reason,
              HasSubstr("a.wait waits from 0s for an input on in that never comes"));
  const Analysis found = analyze(parsed(rally("hit", "0s")));
  EXPECT_EQ(found.verdict, illegitimate);
  EXPECT_THAT(found.loop,
              testing::UnorderedElementsAre(Analysis::Place{0, "hit"}, Analysis::Place{1, "back"}));
}

std::string ticker(std::string_view name, std::string_view keys) {
  return fmt::format("models.{} = {{ initial = 's', states.s = {{ next = 's', {} }} }}\n", name,
                     keys);
}

TEST(Analysis, NeverCallsFeasibleWhatIsOutsideItsAssumptions) {
  const auto reason = [](const Design& design) {
    const Analysis found = analyze(design);
    return found.verdict == undecided && !found.feasible && !found.schedulable ? found.reason : "";
  };
  EXPECT_THAT(reason(example_design("doorbell")), HasSubstr("sensors"));
  EXPECT_THAT(
      reason(parsed(
          "models.m = { initial = 'a', states.a = { after = '1ms', next = 'b' }, states.b = {} }")),
      HasSubstr("comes to rest at 1ms"));
  EXPECT_THAT(
      reason(parsed(ticker("a", "after = '1000003ns'") + ticker("b", "after = '999983ns'"))),
      HasSubstr("period of 999.985999949s cannot be followed"));
}

TEST(Analysis, TellsWhatPreemptionWouldAllowFromWhatThisSchedulerDoes) {
  const Analysis found =
      analyze(parsed(ticker("quick", "after = '2ms', deadline = '3ms', wcet = '500us'") +
                     ticker("slow", "after = '10ms', deadline = '20ms', wcet = '3ms'")));
  EXPECT_TRUE(found.feasible);
  EXPECT_EQ(found.verdict, unschedulable);
  EXPECT_EQ(found.states[0].worst_blocking, 1500us);
  EXPECT_EQ(found.states[0].worst_response, 2ms);
  EXPECT_EQ(found.max_load, 0.75);
}

TEST(Analysis, WorkWithNoDeadlineMustStillFitItsPeriod) {
  const Analysis found = analyze(parsed(ticker("a", "after = '2ms', wcet = '1500us'") +
                                        ticker("b", "after = '4ms', wcet = '2ms'")));
  EXPECT_THAT(found.reason, HasSubstr("short by 1ms"));
  EXPECT_EQ(found.max_load, 0.8);
}

/// The watchdog is fed only by an output that can never be on time, and so is always shed.
std::string starved_watchdog(std::string_view recovery) {
  return ticker(
             "feeder",
             "after = '1ms', wcet = '500us', deadline = '1200us', optional = true, emit.out = 1") +
         fmt::format(R"(
models.dog = {{ initial = "w", states.w = {{ after = "5ms", on.in = "w", next = "r" }}, states.r = {{ {} }} }}
couplings = [{{ from = "feeder.out", to = "dog.in" }}])",
                     recovery);
}

TEST(Analysis, FollowsWhereSheddingLeads) {
  EXPECT_EQ(analyze(parsed(starved_watchdog("after = '1ms', next = 'w'"))).verdict, fits);
  EXPECT_EQ(
      analyze(parsed(starved_watchdog("after = '1ms', activity = '10ms', next = 'w'"))).verdict,
      unschedulable);
  EXPECT_THAT(analyze(parsed(starved_watchdog("after = '0s', next = 'r'"))).loop,
              ElementsAre(Analysis::Place{1, "r"}));
  EXPECT_THAT(
      analyze(parsed(ticker("a", "after = '1ms', wcet = '1500us', optional = true"))).reason,
      HasSubstr("piles up"));
}

TEST(Analysis, NamesALoopThatOnlyASensorCanStart) {
  const Analysis found =
      analyze(parsed(rally("wait", "0s") + "\nsensors = [{ from = 'stdin', to = 'a.in' }]"));
  EXPECT_EQ(found.verdict, illegitimate);
  EXPECT_EQ(found.loop.size(), 2);
}

TEST(Analysis, AModelMayStartSlowlyOrWaitForAnAlarm) {
  EXPECT_EQ(analyze(parsed(R"(
models.clock = { initial = "s", states.s = { after = "1ms", next = "s", emit.tick = 1, on.fault = "f" }, states.f = { after = "1ms", next = "s", emit.alarm = 1 } }
models.slow = { initial = "boot", states.boot = { after = "5500us", deadline = "3600s", wcet = "1us", next = "w" }, states.w.on.in = "w" }
models.siren = { initial = "quiet", states.quiet.on.in = "quiet" }
couplings = [{ from = "clock.tick", to = "slow.in" }, { from = "clock.alarm", to = "siren.in" }])"))
                .verdict,
            fits);
}

TEST(Analysis, AnOverloadIsFoundThoughThePeriodIsOutOfReach) {
  EXPECT_EQ(analyze(parsed(ticker("a", "after = '1ms', wcet = '2ms', deadline = '2ms'") +
                           ticker("b", "after = '1000s'")))
                .verdict,
            infeasible);
}

TEST(Placement, GoesThroughItsFileWhateverTheNamesAndIsRefusedIfItIsAnotherDesigns) {
  const Design design = parsed(ticker(R"("a \"b\"\n.é")", "after = '1ms'") +
                               "models.c = { initial = 's', count = 2, states.s = {} }");
  const machine::Placement placement{3, {2, 0, 1}};
  std::ostringstream text;
  write_placement(text, placement, design);
  const Scratch files;
  EXPECT_EQ(read_placement(files.write("p.toml", text.str()), design), placement);
  EXPECT_THAT(error_of([&] {
                return read_placement(files.path("p.toml"), example_design("periodic_pair"));
              }),
              HasSubstr("p.toml:5: a \"b\""));
}

/// Times are in units of 100 us.
struct Phase {
  int after = 0;
  int slack = 0;
  int wcet = 0;
  int activity = 0;
  bool optional = false;
};
using Cycle = std::vector<Phase>;

Cycle random_cycle() {
  Cycle cycle;
  for (int left = 10 * *rc::gen::element(2, 3, 4, 6); left > 0; left -= cycle.back().after) {
    const int after = std::min(left, 5 * *rc::gen::element(1, 2, 3, 4, 6));
    cycle.push_back({after, *rc::gen::element(3, 5, 10, 20, 45), *rc::gen::element(0, 1, 2, 3, 5),
                     *rc::gen::element(0, 0, 0, 2, 4), *rc::gen::element(false, false, true)});
  }
  return cycle;
}

std::string text_of(const Cycle& cycle, std::size_t number) {
  std::string text = fmt::format("[models.m{}]\ninitial = 's0'\n", number);
  for (std::size_t i = 0; i < cycle.size(); ++i) {
    const auto [after, slack, wcet, activity, optional] = cycle[i];
    text += fmt::format(
        "states.s{} = {{ next = 's{}', after = '{}00us', deadline = '{}00us', wcet = '{}00us', "
        "activity = '{}00us', optional = {}, emit.out = 1 }}\n",
        i, (i + 1) % cycle.size(), after, after + slack, wcet, activity, optional);
  }
  return text;
}

/// Baruah, Rosier and Howell's test, by trying every interval of five common periods.
bool meets_processor_demand(const std::vector<Cycle>& cycles) {
  constexpr int period = 120;
  std::vector<std::array<int, 3>> jobs;
  int in_a_period = 0;
  for (const Cycle& cycle : cycles) {
    std::size_t step = 0;
    for (int now = 0; now < 5 * period; now += cycle[step++ % cycle.size()].after) {
      const auto [after, slack, wcet, activity, optional] = cycle[step % cycle.size()];
      jobs.push_back({now + after, now, activity});
      jobs.push_back({now + after + slack, now + after, optional ? 0 : wcet});
      if (now < period) in_a_period += activity + (optional ? 0 : wcet);
    }
  }
  std::ranges::sort(jobs);
  for (int from = 0; from < 3 * period; from += 5) {
    int demand = 0;
    for (const auto& [deadline, release, cost] : jobs) {
      demand += release >= from ? cost : 0;
      if (demand > 0 && demand > deadline - from) return false;
    }
  }
  return in_a_period <= period;
}

bool runs_without_a_miss(const Design& design, const machine::Placement& placement, double load) {
  machine::Machines machines{design, load};
  machines.place(placement);
  Runtime runtime{machines, {.mode = Mode::predict, .workers = placement.workers}};
  const Report report = runtime.run_until(600ms);
  return report.mandatory.missed + report.activities.overdue == 0;
}

TEST(Analysis, FeasibilityAgreesWithAProcessorDemandTest) {
  std::array<int, 2> verdicts{};
  EXPECT_TRUE(check_in_full([&] {
    std::vector<Cycle> cycles(*rc::gen::element(1U, 2U, 3U, 4U));
    std::ranges::generate(cycles, random_cycle);
    std::string text;
    for (std::size_t i = 0; i < cycles.size(); ++i) text += text_of(cycles[i], i);
    const Analysis found = analyze(parsed(text));
    RC_ASSERT(found.feasible == meets_processor_demand(cycles));
    RC_ASSERT(found.feasible == !found.witness);
    if (found.witness) RC_ASSERT(found.witness->short_by() > 0s);
    ++verdicts.at(found.feasible ? 1 : 0);
  }));
  EXPECT_THAT(verdicts, testing::Each(testing::Gt(10)));
}

TEST(Analysis, NothingThatItSaysWillFitMissesADeadline) {
  int fitted = 0;
  EXPECT_TRUE(check_in_full([&] {
    std::string text;
    for (std::size_t i = 0, count = *rc::gen::element(1U, 2U, 3U); i < count; ++i) {
      text += text_of(random_cycle(), i);
      if (*rc::gen::arbitrary<bool>()) continue;
      text += fmt::format(
          "[models.r{0}]\ninitial = 'idle'\ninput_wcet = '{1}0us'\nstates.idle.on.in = 'act'\n"
          "states.act = {{ after = '200us', deadline = '{2}00us', wcet = '100us', work = '{3}0us', "
          "next = 'idle' }}\n"
          "[[couplings]]\nfrom = 'm{0}.out'\nto = 'r{0}.in'\ndelay = '{4}00us'\n",
          i, *rc::gen::element(0, 5), *rc::gen::element(6, 12, 30), *rc::gen::element(3, 10),
          *rc::gen::element(0, 3));
    }
    const Design design = parsed(text);
    const Analysis found = analyze(design, {.options = {.workers = *rc::gen::element(1U, 2U)}});
    RC_ASSERT(found.consistent);
    if (found.schedulable) RC_ASSERT(runs_without_a_miss(design, found.placement, 1));
    if (found.fewest) RC_ASSERT(runs_without_a_miss(design, *found.fewest, 1));
    const double highest = std::min(found.max_load.value_or(0), 1e3);
    RC_ASSERT(runs_without_a_miss(design, found.placement, highest));
    RC_ASSERT(found.schedulable == (highest >= 1));
    fitted += found.schedulable ? 1 : 0;
  }));
  EXPECT_GT(fitted, 10);
}

}  // namespace
}  // namespace tactus::test
