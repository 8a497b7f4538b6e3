// Batches differ in size, so the variance is that of a ratio of two sums.
#include "measure/batches.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace tactus::noc {
namespace {

/// Student's 97.5% quantile, by Fisher's series. From 4 degrees of freedom it is within 1%.
double student_t(double freedom) {
  constexpr double z = 1.959964;
  return z + ((std::pow(z, 3) + z) / (4 * freedom)) +
         ((5 * std::pow(z, 5) + 16 * std::pow(z, 3) + 3 * z) / (96 * freedom * freedom));
}

}  // namespace

void Batches::reach(std::int64_t cycle) {
  for (; static_cast<std::uint64_t>(cycle) >> width_bits_ >= batches_.size(); ++width_bits_) {
    const auto narrow = std::exchange(batches_, {});
    for (std::size_t i = 0; i < narrow.size(); ++i) {
      batches_[i / 2].sum += narrow[i].sum;
      batches_[i / 2].count += narrow[i].count;
    }
    used_ = (used_ + 1) / 2;
  }
  used_ = std::max<std::size_t>(used_, (static_cast<std::uint64_t>(cycle) >> width_bits_) + 1);
}

void Batches::add(std::int64_t cycle, std::uint64_t value) {
  reach(cycle);
  Batch& batch = batches_[static_cast<std::uint64_t>(cycle) >> width_bits_];
  batch.sum += value;
  ++batch.count;
}

double Batches::error_of_mean() const {
  const std::span batches = std::span{batches_}.first(used_);
  double sum = 0;
  double count = 0;
  double filled = 0;
  for (const Batch& batch : batches) {
    sum += static_cast<double>(batch.sum);
    count += static_cast<double>(batch.count);
    filled += batch.count > 0 ? 1 : 0;
  }
  if (filled < 2) return 0;
  double squares = 0;
  for (const Batch& batch : batches)
    squares += std::pow(
        static_cast<double>(batch.sum) - (sum / count * static_cast<double>(batch.count)), 2);
  return student_t(filled - 1) * std::sqrt(squares * filled / (filled - 1)) / count;
}

double Batches::error_of_rate(std::int64_t cycles) const {
  if (cycles == 0) return 0;
  Batches by_cycle = *this;
  by_cycle.reach(cycles - 1);
  auto left = static_cast<std::uint64_t>(cycles);
  for (Batch& batch : by_cycle.batches_)
    left -= batch.count = std::min(left, std::uint64_t{1} << by_cycle.width_bits_);
  return by_cycle.error_of_mean();
}

}  // namespace tactus::noc
