// An item falls at most seven times, and mostly once.
#include "events/timing_wheel.hpp"

namespace tactus::detail {

TimingWheel::TimingWheel() : nodes_(buckets) {
  for (std::uint32_t bucket = 0; bucket < buckets; ++bucket)
    nodes_[bucket] = {infinity, bucket, bucket};
}

void TimingWheel::descend() {
  while (words_in_use_ != 0 && first_bucket() > last_digit) {
    const std::uint32_t bucket = first_bucket();
    const unsigned level = bucket / 256;
    unmark(bucket);
    std::uint32_t at = detach(bucket);
    const auto time = static_cast<std::uint64_t>(nodes_[at].time.count());
    base_ = static_cast<std::int64_t>(time >> (8 * level) << (8 * level));
    near_count_ = 0;
    while (at != bucket) {
      if (level == 1 && near_count_ < near_.size()) near_[near_count_++] = at - buckets;
      link(std::exchange(at, nodes_[at].next));
    }
  }
}

}  // namespace tactus::detail
