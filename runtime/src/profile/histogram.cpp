// Log-linear buckets: each power of two is cut into 32 equal parts.
#include <algorithm>
#include <bit>
#include <cmath>
#include <tactus/histogram.hpp>

namespace tactus {
namespace {

constexpr unsigned part_bits = 5;
constexpr std::size_t parts = std::size_t{1} << part_bits;
constexpr std::size_t bucket_count = (64 - part_bits) * parts;

std::size_t bucket_of(std::uint64_t ns) {
  const auto shift = static_cast<unsigned>(std::bit_width(ns >> (part_bits + 1)));
  return (shift * parts) + (ns >> shift);
}

Duration top_of(std::size_t bucket) {
  const std::size_t shift = std::max<std::size_t>(bucket / parts, 1) - 1;
  return Duration::from_ns(static_cast<std::int64_t>(((bucket - shift * parts + 1) << shift) - 1));
}

}  // namespace

void Histogram::reserve() { buckets_.resize(bucket_count); }

void Histogram::record(Duration value) {
  value = std::max(value, Duration{});
  const std::size_t bucket = bucket_of(static_cast<std::uint64_t>(value.count()));
  if (bucket >= buckets_.size()) buckets_.resize(bucket + 1);
  ++buckets_[bucket];
  ++count_;
  max_ = std::max(max_, value);
}

void Histogram::merge(const Histogram& other) {
  buckets_.resize(std::max(buckets_.size(), other.buckets_.size()));
  for (std::size_t i = 0; i < other.buckets_.size(); ++i) buckets_[i] += other.buckets_[i];
  count_ += other.count_;
  max_ = std::max(max_, other.max_);
}

Duration Histogram::quantile(double fraction) const {
  const double wanted = std::max(1.0, std::ceil(fraction * static_cast<double>(count_)));
  std::uint64_t seen = 0;
  for (std::size_t i = 0; i < buckets_.size(); ++i) {
    seen += buckets_[i];
    if (static_cast<double>(seen) >= wanted) return std::min(top_of(i), max_);
  }
  return max_;
}

}  // namespace tactus
