// A router whose cycles have deadlines, or whose congestion is measured, or both.
//
// Under deadlines a sample is a state of its own, which is optional and follows the cycle at once.
// It only reads the router, so shedding it changes no packet's fate.
#pragma once

#include <cstdint>
#include <tactus/noc/figures.hpp>
#include <vector>

#include "router/router.hpp"

namespace tactus::noc {

/// What all the watched routers of a network share.
struct Watch {
  Watch(const Setup& setup, Mode mode);

  bool samples;
  bool has_deadlines;
  State ticking;
  State waking;  // For a cycle that an input calls for.
  State sampling;
};

class WatchedRouter final : public Router {
 public:
  WatchedRouter(Arena& arena, const Blueprint& blueprint, std::uint32_t router, const Watch& watch);

  /// Both are for the time between runs.
  void restart_counts(std::int64_t cycle);
  [[nodiscard]] RouterLoad load(std::int64_t cycle) const;

 private:
  /// Each sample stands for the cycles until the router next does anything.
  struct Sums {
    std::uint64_t cycles = 0;
    std::uint64_t flits = 0;
    std::uint64_t without_channel = 0;
    std::uint64_t without_credit = 0;
    std::uint64_t without_crossbar = 0;
  };

  void output() const override;
  Next internal() override;
  Next external(Duration elapsed) override;
  Next confluent() override;

  Next go_to(const State* state);
  Next rest();
  [[nodiscard]] Sums sums_until(std::int64_t cycle) const;

  const Watch* watch_;
  const State* state_ = nullptr;  // Null while it is passive.
  bool is_busy_ = false;
  Time last_run_ = infinity;

  std::int64_t counted_from_ = 0;
  std::vector<std::uint64_t> flits_by_port_;
  Sums sums_;
  std::optional<Sample> sample_ = Sample{};  // None if it was shed.
  std::int64_t sampled_at_ = 0;
};

}  // namespace tactus::noc
