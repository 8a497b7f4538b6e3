// The test that crosses the features: however a run is interrupted, it ends as one that ran
// through.
#include "support/checkpoints.hpp"
#include "support/mixed_system.hpp"
#include "support/property.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

constexpr Time end_of_system = 40ms;

/// A system that is replaced by a restored one, or is otherwise interrupted, on its way to the end.
class InterruptedRun {
 public:
  enum Way : std::uint8_t {
    pause = 1,
    step = 2,
    stop = 4,
    save = 8,
    restore = 16,
    restructure = 32
  };

  explicit InterruptedRun(std::uint64_t seed, std::function<void(Options&)> adjust = {})
      : seed_{seed},
        adjust_{std::move(adjust)},
        system_{std::make_unique<MixedSystem>(seed, adjust_)} {}

  [[nodiscard]] MixedSystem& system() { return *system_; }

  /// Returns the report before the backlog is drained, and that after.
  std::pair<Report, Report> run(unsigned ways) {
    Random random{seed_ + ways};
    Time now;
    while (ways != 0 && (now = go_on(random, now, ways)) < end_of_system) {
      if ((ways & save) != 0 && random.chance(0.3)) std::ignore = system_->runtime.checkpoint();
      if ((ways & restructure) != 0 && random.chance(0.5)) system_->runtime.restructure([] {});
      if ((ways & restore) != 0 && random.chance(0.5)) replace_by_restored();
      now = std::max(now, system_->runtime.progress());
    }
    system_->stop_after = 0;
    Report report = system_->runtime.run_until(end_of_system);
    if (report.stop_reason == StopReason::stopped)
      report = system_->runtime.run_until(end_of_system);
    return {report, system_->runtime.drain()};
  }

  void replace_by_restored() {
    auto restored = std::make_unique<MixedSystem>(seed_, adjust_);
    restored->runtime.restore(checkpoint_of(bytes_of(system_->runtime.checkpoint())));
    for (auto& [port, seen] : restored->outputs) seen = system_->outputs.at(port);
    system_ = std::move(restored);
  }

 private:
  Time go_on(Random& random, Time now, unsigned ways) {
    Runtime& runtime = system_->runtime;
    const Time until =
        std::min(now + 10us * random.below(random.chance(0.5) ? 20 : 800), end_of_system);
    if ((ways & stop) != 0 && random.chance(0.3))
      system_->stop_after = static_cast<int>(1 + random.below(4));
    if ((ways & step) == 0 || random.chance(0.5)) {
      const Report report = runtime.run_until(until);
      RC_ASSERT(is_accounted_for(report));
      return report.now;
    }
    Step last = runtime.step_until(now);
    while (last.next < until && !last.stopped) last = runtime.step();
    return last.now;
  }

  std::uint64_t seed_;
  std::function<void(Options&)> adjust_;
  std::unique_ptr<MixedSystem> system_;
};

std::uint64_t any_system() {
  const auto seed = static_cast<std::uint64_t>(from_to(0, 1'000'000'000));
  RC_LOG() << "system " << seed << '\n';
  return seed;
}

void expect_no_difference(unsigned ways, bool has_same_profile) {
  const std::uint64_t seed = any_system();
  InterruptedRun through{seed};
  InterruptedRun interrupted{seed};
  const auto [whole, whole_drained] = through.run(0);
  const auto [report, drained] = interrupted.run(ways);
  RC_ASSERT(carried_figures(report) == carried_figures(whole));
  RC_ASSERT(carried_figures(drained) == carried_figures(whole_drained));
  RC_ASSERT(interrupted.system().outputs == through.system().outputs);
  RC_ASSERT(!has_same_profile || profile_figures(drained) == profile_figures(whole_drained));
  RC_ASSERT(is_accounted_for(drained) && !drained.has_backlog);
}

using enum InterruptedRun::Way;

RC_GTEST_PROP(Interruptions, PausesStepsStopsAndSavesChangeNothing, ()) {
  expect_no_difference(pause | step | stop | save, true);
}

RC_GTEST_PROP(Interruptions, ARestoredRunDiffersOnlyInItsProfile, ()) {
  expect_no_difference(pause | restore, false);
}

RC_GTEST_PROP(Interruptions, SoDoesOneThatIsRestructuredWithNoChange, ()) {
  expect_no_difference(pause | restructure, false);
}

RC_GTEST_PROP(Interruptions, AndOneThatIsInterruptedInEveryWay, ()) {
  expect_no_difference(pause | step | stop | save | restore | restructure, false);
}

RC_GTEST_PROP(Interruptions, ALogicalRunCanBeInterruptedInEveryWay, ()) {
  const std::uint64_t seed = any_system();
  const auto logical = [](Options& options) { options.mode = Mode::logical; };
  InterruptedRun through{seed, logical};
  InterruptedRun interrupted{seed, logical};
  RC_ASSERT(
      carried_figures(interrupted.run(pause | step | stop | save | restore | restructure).second) ==
      carried_figures(through.run(0).second));
  RC_ASSERT(interrupted.system().outputs == through.system().outputs);
}

RC_GTEST_PROP(Interruptions, AReplayWithOtherPausesRepeatsAnInterruptedRun, ()) {
  const std::uint64_t seed = any_system();
  InterruptedRun recorded{seed};
  recorded.system().runtime.record();
  const Report whole = recorded.run(pause | step | stop | save).second;

  InterruptedRun replay{seed};
  replay.system().runtime.replay(recorded.system().runtime.recording());
  RC_ASSERT(replayed_figures(replay.run(pause).second) == replayed_figures(whole));
  RC_ASSERT(replay.system().outputs == recorded.system().outputs);
}

RC_GTEST_PROP(Interruptions, ARunThatGoesOnFromABacklogIsReplayedFromTheSameCheckpoint, ()) {
  const std::uint64_t seed = any_system();
  MixedSystem first{seed};
  first.runtime.run_until(10us * from_to(1, 2000));
  const Checkpoint saved = first.runtime.checkpoint();

  MixedSystem recorded{seed};
  recorded.runtime.restore(saved);
  recorded.runtime.record();
  const Report whole = recorded.runtime.run_until(end_of_system);
  MixedSystem replay{seed};
  replay.runtime.restore(saved);
  replay.runtime.replay(recorded.runtime.recording());
  RC_ASSERT(replayed_figures(replay.runtime.run_until(end_of_system)) == replayed_figures(whole));
  RC_ASSERT(replay.outputs == recorded.outputs);
}

RC_GTEST_PROP(Interruptions, ABacklogIsFinishedInAnyModeAndOnAnyWorkers, ()) {
  const std::uint64_t seed = any_system();
  MixedSystem first{seed};
  const Report before = first.runtime.run_until(10us * from_to(1, 1000));
  const Mode mode = *rc::gen::element(Mode::logical, Mode::predict);
  const auto workers = static_cast<unsigned>(from_to(1, 4));
  MixedSystem second{seed, [&](Options& options) {
                       options.mode = mode;
                       options.workers = workers;
                     }};
  second.runtime.restore(checkpoint_of(bytes_of(first.runtime.checkpoint())));
  second.runtime.run_until(end_of_system);
  const Report after = second.runtime.drain();
  RC_ASSERT(is_accounted_for(after));
  RC_ASSERT(after.mandatory.pending + after.optional.pending == 0U);
  RC_ASSERT(after.transitions > before.transitions);
}

}  // namespace
}  // namespace tactus::test
