// Random coupled models give the reference simulator's results, however they are run.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "support/reference.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

constexpr Time end = 60us;

History sorted(History history) {
  std::ranges::sort(history.sightings);
  return history;
}

History expected_of(const Sketch& sketch) { return sorted(Reference{sketch}.run_until(end)); }

unsigned some_workers() { return *rc::gen::element(2U, 3U, 8U); }

RC_GTEST_PROP(Equivalence, AnyNumberOfWorkersGivesTheReferenceResults, ()) {
  const Sketch sketch = Sketch::random();
  const History alone = run_sketch(sketch, {.workers = 1}, {end}).first;
  RC_ASSERT(sorted(alone) == expected_of(sketch));
  RC_ASSERT(std::ranges::is_sorted(alone.sightings, {}, &History::Sighting::time));
  for (const unsigned workers : {2U, 3U, 8U}) {
    const auto [history, report] = run_sketch(sketch, {.workers = workers}, {end});
    RC_ASSERT(history == alone);
    RC_ASSERT(is_accounted_for(report));
  }
}

RC_GTEST_PROP(Equivalence, PausesAndStopsChangeNothing, ()) {
  const Sketch sketch = Sketch::random();
  const Time pause = 500ns * *rc::gen::inRange(0, 120);
  const Options options{.mode = *rc::gen::element(Mode::logical, Mode::predict, Mode::realtime),
                        .workers = some_workers(),
                        .window = infinity};
  const History history =
      run_sketch(sketch, options, {pause, pause, end}, *rc::gen::element(0, 23, 50)).first;
  RC_ASSERT(history == run_sketch(sketch, {.workers = 1}, {end}).first);
}

RC_GTEST_PROP(Fidelity, AnInfiniteWindowGivesTheLogicalResultsOnEitherClock, ()) {
  const Sketch sketch = Sketch::random();
  const History logical = run_sketch(sketch, {.workers = 1}, {end}).first;
  for (const Mode mode : {Mode::predict, Mode::realtime}) {
    const Options options{.mode = mode,
                          .workers = some_workers(),
                          .window = infinity,
                          .speed = *rc::gen::element(0.05, 1.0, 7.0),
                          .wait = *rc::gen::element(Wait::hybrid, Wait::spin, Wait::sleep),
                          .core_latency = 300ns * *rc::gen::element(0, 1, 9)};
    const auto [history, report] = run_sketch(sketch, options, {end});
    RC_ASSERT(report.faithful());
    RC_ASSERT(history == logical);
  }
}

TEST(Fidelity, ARunWithNothingLateGivesTheLogicalResultsAndAnyRunLosesNothing) {
  int faithful = 0;
  int unfaithful = 0;
  EXPECT_TRUE(rc::check([&] {
    const Sketch sketch = Sketch::random();
    const Options options{.mode = Mode::predict,
                          .workers = some_workers(),
                          .window = 1us * *rc::gen::element(0, 1, 5, 50),
                          .speed = *rc::gen::element(0.1, 1.0)};
    const auto [history, report] = run_sketch(sketch, options, {end});
    RC_ASSERT(is_accounted_for(report));
    RC_ASSERT(history == run_sketch(sketch, options, {end}).first);
    if (report.faithful()) RC_ASSERT(sorted(history) == expected_of(sketch));
    ++(report.faithful() ? faithful : unfaithful);
  }));
  EXPECT_GT(faithful, 10);
  EXPECT_GT(unfaithful, 10);
}

}  // namespace
}  // namespace tactus::test
