// Log-linear buckets: each power of two is cut into 32 equal parts. Only the rows of 32 that are in
// use take memory, since a large model has three histograms for each of its atomic models.
#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <tactus/histogram.hpp>
#include <utility>

namespace tactus {
namespace {

constexpr unsigned part_bits = 5;
constexpr std::size_t parts = std::size_t{1} << part_bits;
constexpr std::size_t all_rows = 64 - part_bits;

std::size_t bucket_of(std::uint64_t ns) {
  const auto shift = static_cast<unsigned>(std::bit_width(ns >> (part_bits + 1)));
  return (shift * parts) + (ns >> shift);
}

std::size_t lowest(std::uint64_t rows) { return static_cast<std::size_t>(std::countr_zero(rows)); }

Duration top_of(std::size_t bucket) {
  const std::size_t shift = std::max<std::size_t>(bucket / parts, 1) - 1;
  return Duration::from_ns(static_cast<std::int64_t>(((bucket - shift * parts + 1) << shift) - 1));
}

}  // namespace

std::uint64_t* Histogram::row(std::size_t number) {
  const std::uint64_t bit = std::uint64_t{1} << number;
  const std::ptrdiff_t first = std::popcount(rows_ & (bit - 1)) * std::ptrdiff_t{parts};
  if ((std::exchange(rows_, rows_ | bit) & bit) == 0)
    buckets_.insert(buckets_.begin() + first, parts, 0);
  return buckets_.data() + first;
}

void Histogram::reserve() { buckets_.reserve(all_rows * parts); }

void Histogram::record(Duration value) {
  value = std::max(value, Duration{});
  const std::size_t bucket = bucket_of(static_cast<std::uint64_t>(value.count()));
  ++row(bucket / parts)[bucket % parts];
  ++count_;
  min_ = std::min(min_, value);
  max_ = std::max(max_, value);
}

void Histogram::merge(const Histogram& other) {
  const std::uint64_t* theirs = other.buckets_.data();
  for (std::uint64_t rows = other.rows_; rows != 0; rows &= rows - 1, theirs += parts) {
    std::uint64_t* const ours = row(lowest(rows));
    std::transform(ours, ours + parts, theirs, ours, std::plus{});
  }
  count_ += other.count_;
  min_ = std::min(min_, other.min_);
  max_ = std::max(max_, other.max_);
}

Histogram Histogram::scaled(double factor) const {
  Histogram result;
  const std::uint64_t* count = buckets_.data();
  for (std::uint64_t rows = rows_; rows != 0; rows &= rows - 1) {
    for (std::size_t part = 0; part < parts; ++part, ++count) {
      const Duration value = std::min(top_of((lowest(rows) * parts) + part), max_) * factor;
      const std::size_t bucket = bucket_of(static_cast<std::uint64_t>(value.count()));
      if (*count > 0) result.row(bucket / parts)[bucket % parts] += *count;
    }
  }
  result.count_ = count_;
  if (count_ > 0) result.min_ = min_ * factor;
  result.max_ = max_ * factor;
  return result;
}

Duration Histogram::quantile(double fraction) const {
  const double wanted = std::ceil(fraction * static_cast<double>(count_));
  if (wanted <= 1) return min();
  std::uint64_t seen = 0;
  const std::uint64_t* bucket = buckets_.data();
  for (std::uint64_t rows = rows_; rows != 0; rows &= rows - 1) {
    for (std::size_t part = 0; part < parts; ++part) {
      seen += *bucket++;
      if (static_cast<double>(seen) >= wanted)
        return std::min(top_of((lowest(rows) * parts) + part), max_);
    }
  }
  return max_;
}

}  // namespace tactus
