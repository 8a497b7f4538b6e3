// A sample of a chain, and the ways by which it travels.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <tactus/time.hpp>
#include <tuple>
#include <utility>

namespace tactus::detail {

/// A model's path within the top model, and how many samples it has lost. Unlike a pointer to the
/// model, this outlasts its removal.
using Losses = std::map<std::string, std::uint64_t>;
using Place = Losses::value_type;

/// Each message and each model that could still bring it to the chain's end holds on to it. If the
/// last lets go before it has arrived, it is lost.
struct Sample {
  Sample(Duration release, Place* source) : start{release}, lost_at{source} {}
  Sample(const Sample&) = delete;
  Sample(Sample&&) = delete;
  Sample& operator=(const Sample&) = delete;
  Sample& operator=(Sample&&) = delete;
  ~Sample() {
    if (!has_arrived && lost_at != nullptr) ++lost_at->second;
  }

  /// It was dropped there, having come at that time. The last such place counts if it turns out to
  /// be lost, in whichever order the workers tell of them.
  void blame(Place* place, Duration came) {
    if (lost_at == nullptr || std::tie(came, place->first) < std::tie(blamed_at, lost_at->first))
      return;
    lost_at = place;
    blamed_at = came;
  }

  Duration start;
  bool has_arrived = false;
  /// Whether an earlier engine started it.
  bool is_carried = false;
  /// Null once it has gone where it cannot be followed, and so is not known to be lost.
  Place* lost_at;
  Duration blamed_at = Duration::from_ns(-1);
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
  Place* place = nullptr;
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
