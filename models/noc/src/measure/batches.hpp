// A confidence interval for a mean whose samples depend on one another, by batch means.
#pragma once

#include <array>
#include <cstdint>

namespace tactus::noc {

/// Sums by stretch of cycles. When the stretches run out, neighbours are joined, so there are
/// always from 16 to 32 of them, each as long as can be.
class Batches {
 public:
  /// `cycle` counts from the first.
  void add(std::int64_t cycle, std::uint64_t value);

  /// Half the width of the 95% interval, for the mean of the values, or for their sum in a cycle.
  [[nodiscard]] double error_of_mean() const;
  [[nodiscard]] double error_of_rate(std::int64_t cycles) const;

 private:
  struct Batch {
    std::uint64_t sum = 0;
    std::uint64_t count = 0;
  };

  void reach(std::int64_t cycle);

  std::array<Batch, 32> batches_{};
  unsigned width_bits_ = 0;
  std::size_t used_ = 0;
};

}  // namespace tactus::noc
