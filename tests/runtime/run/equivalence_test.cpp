// Random coupled models give the reference simulator's results, however they are run.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "support/property.hpp"
#include "support/reference.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

constexpr Time run_end = 60us;

History sorted(History history) {
  std::ranges::sort(history.sightings);
  return history;
}

History expected_of(const Sketch& sketch) { return sorted(Reference{sketch}.run_until(run_end)); }

unsigned some_workers() { return *rc::gen::element(2U, 3U, 8U); }

RC_GTEST_PROP(Equivalence, AnyNumberOfWorkersGivesTheReferenceResults, ()) {
  const Sketch sketch = Sketch::random();
  const History alone = run_sketch(sketch, {.workers = 1}, {run_end}).first;
  RC_ASSERT(sorted(alone) == expected_of(sketch));
  RC_ASSERT(std::ranges::is_sorted(alone.sightings, {}, &History::Sighting::time));
  for (const unsigned workers : {2U, 3U, 8U}) {
    const auto [history, report] = run_sketch(sketch, {.workers = workers}, {run_end});
    RC_ASSERT(history == alone);
    RC_ASSERT(is_accounted_for(report));
  }
}

/// Adds a group whose many members all hear many of each other, which makes a bus of their inputs.
void add_crowd(Sketch& sketch) {
  const std::size_t group = sketch.nodes.size();
  const std::size_t size = *rc::gen::inRange<std::size_t>(6, 15);
  sketch.nodes.push_back(
      {0, false, 0, *rc::gen::element<std::optional<unsigned>>(1U, std::nullopt)});
  for (std::size_t i = 1; i <= size; ++i) {
    sketch.nodes.push_back({group, true, *rc::gen::inRange<std::uint64_t>(0, 1'000'000), {}});
    const Duration delay = 1us * *rc::gen::inRange(0, 3);
    for (std::size_t j = 1; j <= size; ++j)
      sketch.couplings.push_back({group, {group + i, false, 0}, {group + j, true, 0}, delay});
    sketch.couplings.push_back(
        {group, {group + i, false, 1}, {group + 1 + (i % size), true, 1}, 1us});
  }
}

RC_GTEST_PROP(Equivalence, InputsThatShareABagGetTheReferenceResults, ()) {
  Sketch sketch = Sketch::random();
  add_crowd(sketch);
  const Time pause = 500ns * *rc::gen::inRange(0, 20);
  const auto [history, report] =
      run_sketch(sketch, {.workers = *rc::gen::element(1U, 2U)}, {pause, 10us});
  RC_ASSERT(sorted(history) == sorted(Reference{sketch}.run_until(10us)));
  RC_ASSERT(is_accounted_for(report));
}

RC_GTEST_PROP(Equivalence, PausesAndStopsChangeNothing, ()) {
  const Sketch sketch = Sketch::random();
  const Time pause = 500ns * *rc::gen::inRange(0, 120);
  const Options options{.mode = *rc::gen::element(Mode::logical, Mode::predict, Mode::realtime),
                        .workers = some_workers(),
                        .window = infinity};
  const History history =
      run_sketch(sketch, options, {pause, pause, run_end}, *rc::gen::element(0, 23, 50)).first;
  RC_ASSERT(history == run_sketch(sketch, {.workers = 1}, {run_end}).first);
}

RC_GTEST_PROP(Equivalence, StepsGiveWhatOneRunDoes, ()) {
  const Sketch sketch = Sketch::random();
  const Options options{.mode = *rc::gen::element(Mode::logical, Mode::predict, Mode::realtime),
                        .workers = *rc::gen::element(1U, 3U),
                        .window = infinity};
  const auto step_through = [](Runtime& runtime, const auto& /*inputs*/) {
    for (Step step = runtime.step_until(1us); step.now < run_end;)
      step = runtime.step_until(std::min(step.next + 1ns, run_end));
  };
  RC_ASSERT(host_sketch(sketch, options, step_through).first ==
            run_sketch(sketch, {.workers = 1}, {run_end}).first);
}

RC_GTEST_PROP(Equivalence, ActivitiesRepeatOffTheRealClock, ()) {
  Sketch sketch = Sketch::random();
  sketch.has_activities = true;
  const History alone = run_sketch(sketch, {.workers = 1}, {run_end}).first;
  for (const Mode mode : {Mode::logical, Mode::predict}) {
    const auto [history, report] = run_sketch(
        sketch, {.mode = mode, .workers = some_workers(), .window = infinity}, {run_end});
    RC_ASSERT(history.states == alone.states);
    RC_ASSERT(history.sightings == alone.sightings);
    RC_ASSERT(is_accounted_for(report));
  }
}

RC_GTEST_PROP(Fidelity, AnInfiniteWindowLetsNoOutsideInputMakeAMessageLate, ()) {
  Sketch sketch = Sketch::random();
  sketch.has_activities = *rc::gen::arbitrary<bool>();
  const Options options{
      .mode = *rc::gen::element(Mode::logical, Mode::predict, Mode::realtime, Mode::realtime),
      .workers = some_workers(),
      .window = infinity,
      .speed = 0.02};
  const auto [history, report] = host_sketch(
      sketch, options,
      [](Runtime& runtime, const auto& inputs) { run_with_injection(runtime, inputs, run_end); });
  RC_ASSERT(report.messages.late == 0U);
  RC_ASSERT(report.now == run_end);
  RC_ASSERT(is_accounted_for(report));
  RC_ASSERT(std::ranges::is_sorted(history.sightings, {}, &History::Sighting::time));
}

RC_GTEST_PROP(Fidelity, AnInfiniteWindowGivesTheLogicalResultsOnEitherClock, ()) {
  const Sketch sketch = Sketch::random();
  const History logical = run_sketch(sketch, {.workers = 1}, {run_end}).first;
  for (const Mode mode : {Mode::predict, Mode::realtime}) {
    const Options options{.mode = mode,
                          .workers = some_workers(),
                          .window = infinity,
                          .speed = *rc::gen::element(0.05, 1.0, 7.0),
                          .wait = *rc::gen::element(Wait::hybrid, Wait::spin, Wait::sleep),
                          .core_latency = 300ns * *rc::gen::element(0, 1, 9)};
    const auto [history, report] = run_sketch(sketch, options, {run_end});
    RC_ASSERT(report.faithful());
    RC_ASSERT(history == logical);
  }
}

TEST(Fidelity, ARunWithNothingLateGivesTheLogicalResultsAndAnyRunLosesNothing) {
  int faithful = 0;
  int unfaithful = 0;
  EXPECT_TRUE(check_in_full([&] {
    const Sketch sketch = Sketch::random();
    const Options options{.mode = Mode::predict,
                          .workers = some_workers(),
                          .window = 1us * *rc::gen::element(0, 1, 5, 50),
                          .speed = *rc::gen::element(0.1, 1.0)};
    const auto [history, report] = run_sketch(sketch, options, {run_end});
    RC_ASSERT(is_accounted_for(report));
    RC_ASSERT(history == run_sketch(sketch, options, {run_end}).first);
    if (report.faithful()) RC_ASSERT(sorted(history) == expected_of(sketch));
    ++(report.faithful() ? faithful : unfaithful);
  }));
  EXPECT_GT(faithful, 10);
  EXPECT_GT(unfaithful, 10);
}

}  // namespace
}  // namespace tactus::test
