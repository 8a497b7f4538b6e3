// Decides from the recent past whether a worker should take steps or lookahead windows.
//
// A step is best when many models share an instant, and a window when many instants share a
// lookahead. A change costs about as much as one event for each model, so at least as many events
// lie between two. Nothing here depends on a clock, so one worker decides alike in every run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "logical/window_simulator.hpp"

namespace tactus::detail {

class WindowChoice {
 public:
  /// Fewer models stay in the cache, and gain little.
  static constexpr std::size_t least_models = 128;

  explicit WindowChoice(std::size_t models)
      : sample_size_{std::max<std::uint64_t>(models, least_sample)} {}

  /// `transitions` is the worker's count so far.
  void begin_sample(Time now, std::uint64_t transitions) {
    began_ = now;
    earlier_transitions_ = transitions;
    instants_ = 0;
    windows_ = {};
  }

  /// Before each instant that is taken in steps. Returns the width to begin with, if windows are
  /// better.
  [[nodiscard]] std::optional<Duration> before_instant(Time now, std::uint64_t transitions,
                                                       Duration lookahead) {
    ++instants_;
    const std::uint64_t sampled = transitions - earlier_transitions_;
    if (sampled < sample_size_) return std::nullopt;
    const Duration span = now - began_;
    const bool are_scattered = sampled < most_in_instant * instants_ &&
                               span / instants_ <= lookahead / least_instants_in_window;
    begin_sample(now, transitions);
    return are_scattered ? std::optional{span} : std::nullopt;
  }

  /// After each window. Returns whether windows are still better.
  [[nodiscard]] bool after_window(const WindowSimulator::Tally& tally) {
    windows_.windows += tally.windows;
    windows_.transitions += tally.transitions;
    windows_.coincidences += tally.coincidences;
    if (windows_.transitions < sample_size_) return true;
    const auto [windows, transitions, coincidences] = std::exchange(windows_, {});
    return transitions >= least_in_window * windows && coincidences < transitions / 4;
  }

 private:
  static constexpr std::uint64_t least_sample = 512;
  static constexpr std::uint64_t most_in_instant = 32;
  static constexpr int least_instants_in_window = 16;
  static constexpr std::uint64_t least_in_window = 4;

  std::uint64_t sample_size_;
  Time began_;
  std::uint64_t earlier_transitions_ = 0;
  std::uint64_t instants_ = 0;
  WindowSimulator::Tally windows_;
};

}  // namespace tactus::detail
