// Gathers what one worker's models send in a step, by destination and delay.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <tactus/detail/envelope.hpp>
#include <utility>
#include <vector>

#include "engine/parcel.hpp"
#include "engine/tag.hpp"

namespace tactus::detail {

class Outbox {
 public:
  Outbox(ParcelPool& pool, std::size_t max_bytes) : pool_{&pool}, max_bytes_{max_bytes} {}

  /// For set-up: the pen for messages to a worker, this one or another.
  [[nodiscard]] Pen& pen(std::uint32_t worker, Duration delay);

  /// Models may send from now until `close`.
  void open() { open_ = true; }

  /// Calls `post(worker, delay, parcel)` for everything sent, each pen's parcels in order.
  template <class Post>
  void close(Post post) {
    open_ = false;
    for (const auto& [chute, parcel] : started_) {
      if (chute->parcel == parcel) seal(*chute);
      post(chute->worker, chute->delay, parcel);
    }
    started_.clear();
  }

 private:
  friend void refill(Pen& pen, std::size_t bytes);

  struct Chute : Pen {
    Parcel* parcel = nullptr;
    Outbox* outbox = nullptr;
    Duration delay;
    std::uint32_t worker = 0;
  };

  static void seal(Chute& chute) {
    Parcel& parcel = *std::exchange(chute.parcel, nullptr);
    parcel.count = static_cast<std::uint16_t>(chute.count);
    parcel.bytes = static_cast<std::uint32_t>(chute.cursor - parcel.data());
    static_cast<Pen&>(chute) = {};
  }

  void start_parcel(Chute& chute, std::size_t bytes);

  ParcelPool* pool_;
  std::size_t max_bytes_;
  bool open_ = false;
  std::vector<std::pair<Chute*, Parcel*>> started_;
  std::deque<Chute> chutes_;
  std::map<std::pair<std::uint32_t, Duration>, Chute*> chute_for_;
};

/// The cause to give when messages outgrow their limit.
[[nodiscard]] std::string message_limit_cause(std::size_t max_bytes);

}  // namespace tactus::detail
