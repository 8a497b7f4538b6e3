// A router whose cycles have deadlines, or whose congestion is measured, or both.
//
// Under deadlines a sample is a state of its own, which is optional and follows the cycle at once.
// It only reads the router, so shedding it changes no packet's fate.
#pragma once

#include <cstdint>
#include <tactus/noc/figures.hpp>
#include <vector>

#include "measure/congestion.hpp"
#include "router/router.hpp"

namespace tactus::noc {

class WatchedRouter final : public Router {
 public:
  WatchedRouter(Arena& arena, const Parameters& parameters, std::uint32_t router, unsigned subnet,
                const CycleStates& states);

  /// Both are for the time between runs.
  void restart_counts(std::int64_t cycle);
  [[nodiscard]] RouterLoad load(std::int64_t cycle) const;

 private:
  void output() const override;
  Next internal() override;
  Next external(Duration elapsed) override;
  Next confluent() override;
  void checkpoint(Archive& archive) override;

  Next go_to(const State* state);
  Next rest();
  /// Each sample stands for the cycles until the router next does anything.
  [[nodiscard]] SampleSums sums_until(std::int64_t cycle) const;

  const CycleStates* states_;
  const State* state_ = nullptr;  // Null while it is passive.
  bool is_busy_ = false;
  Time last_run_ = infinity;

  std::int64_t counted_from_ = 0;
  std::vector<std::uint64_t> flits_by_port_;
  SampleSums sums_;
  std::optional<Sample> sample_ = Sample{};  // None if it was shed.
  std::int64_t sampled_at_ = 0;
};

}  // namespace tactus::noc
