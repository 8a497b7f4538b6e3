// A sample of a chain, and the ways by which it travels.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <tactus/atomic.hpp>
#include <vector>

namespace tactus::detail {

/// By the model that lost them.
using Losses = std::map<const Atomic*, std::uint64_t>;

/// Each message and each model that could still bring it to the chain's end holds on to it. If the
/// last lets go before it has arrived, it is lost.
struct Sample {
  Sample(Duration release, const Atomic* source, Losses& counts)
      : start{release}, lost_at{source}, losses{&counts} {}
  Sample(const Sample&) = delete;
  Sample(Sample&&) = delete;
  Sample& operator=(const Sample&) = delete;
  Sample& operator=(Sample&&) = delete;
  /// `losses` has all the chain's models from the start, so this allocates nothing.
  ~Sample() {
    if (!has_arrived) ++losses->find(lost_at)->second;
  }

  Duration start;
  bool has_arrived = false;
  const Atomic* lost_at;
  Losses* losses;
};

/// A sample's stay with one model, which ended when that sent it on.
struct Stay {
  Stay() = default;
  Stay(const Stay&) = delete;
  Stay(Stay&&) = delete;
  Stay& operator=(const Stay&) = delete;
  Stay& operator=(Stay&&) = delete;
  /// In a loop, since recursion would limit the length of a chain.
  ~Stay() {
    while (before.use_count() == 1) before = std::exchange(before->before, nullptr);
  }

  std::shared_ptr<Stay> before;
  std::size_t number = 0;
  const Atomic* model = nullptr;
  unsigned worker = 0;
  Duration in_transit;
  Duration running;
  Duration end;
};

/// A sample, and how it has come here.
struct SampleCopy {
  std::shared_ptr<Sample> sample;
  std::shared_ptr<Stay> last;  // Null in the model where it starts.

  [[nodiscard]] Duration sent_at() const { return last ? last->end : sample->start; }
};

}  // namespace tactus::detail
