// By how much one model's optional computations have been measured to pass their WCETs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tactus/archive.hpp>
#include <tactus/random.hpp>
#include <tactus/state.hpp>
#include <vector>

namespace tactus::detail {

class Overruns {
 public:
  struct Entry {
    /// A hash of its name, which outlasts a checkpoint. Zero for all that are not declared.
    std::uint64_t state = 0;
    Duration wcet;
    /// What is added to its WCET from now on.
    Duration excess{};
    Duration last_excess{};
    std::uint64_t last_run = 0;
  };

  /// A computation has run. A stall of the host can pass for an overrun, so unless the clock
  /// `is_exact` it takes two that are close together, and the lesser counts.
  void note(const Next& next, Duration excess, bool is_exact) {
    constexpr std::uint64_t close_together = 8;
    ++runs_;
    if (excess == Duration{}) return;
    auto entry = std::ranges::find(entries_, key_of(next), &Entry::state);
    if (entry == entries_.end()) entry = entries_.insert(entry, {key_of(next), next.wcet()});
    const Duration earlier =
        runs_ - entry->last_run <= close_together ? entry->last_excess : Duration{};
    entry->excess = std::max(entry->excess, is_exact ? excess : std::min(excess, earlier));
    entry->last_excess = excess;
    entry->last_run = runs_;
  }

  [[nodiscard]] Duration excess_of(const Next& next) const {
    if (entries_.empty()) return {};
    const auto entry = std::ranges::find(entries_, key_of(next), &Entry::state);
    return entry != entries_.end() ? entry->excess : Duration{};
  }
  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }
  void checkpoint(Archive& archive) { archive(entries_, runs_); }

 private:
  [[nodiscard]] static std::uint64_t key_of(const Next& next) {
    return next.state() != nullptr ? child_seed(1, next.state()->name) : 0;
  }

  std::vector<Entry> entries_;
  std::uint64_t runs_ = 0;
};

}  // namespace tactus::detail
