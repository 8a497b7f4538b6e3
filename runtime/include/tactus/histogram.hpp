// A distribution of durations in bounded memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tactus/time.hpp>
#include <vector>

namespace tactus {
namespace detail {
struct Access;
}  // namespace detail

/// Exact below 64 ns, and within 1 part in 32 above. It grows with the range of its values, to
/// 15 KiB at most.
class Histogram {
 public:
  /// Takes the memory now, so that no `record` will.
  void reserve();
  /// A negative value counts as zero.
  void record(Duration value);
  void merge(const Histogram& other);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  /// These two are exact, and zero if there are no records.
  [[nodiscard]] Duration min() const { return std::min(min_, max_); }
  [[nodiscard]] Duration max() const { return max_; }
  /// A value that at least `fraction` of the records do not exceed. Zero if there are none.
  [[nodiscard]] Duration quantile(double fraction) const;

  /// With every value multiplied by a positive factor, which can double its error.
  [[nodiscard]] Histogram scaled(double factor) const;

 private:
  friend struct detail::Access;
  [[nodiscard]] std::uint64_t* row(std::size_t number);

  std::uint64_t rows_ = 0;  // A bit for each that is in `buckets_`.
  std::vector<std::uint64_t> buckets_;
  std::uint64_t count_ = 0;
  Duration min_ = infinity;
  Duration max_;
};

}  // namespace tactus
