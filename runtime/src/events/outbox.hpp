// Gathers what one worker's models send in a step, by destination and delay.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <tactus/detail/envelope.hpp>
#include <utility>
#include <vector>

#include "events/message_block.hpp"
#include "events/tag.hpp"

namespace tactus::detail {

class Outbox {
 public:
  Outbox(BlockPool& pool, std::size_t max_bytes) : pool_{&pool}, max_bytes_{max_bytes} {}

  /// For set-up: the writer for messages to a worker, this one or another.
  [[nodiscard]] BlockWriter& writer(std::uint32_t worker, Duration delay);

  /// Its writer for the same worker and delay as one of another outbox.
  [[nodiscard]] BlockWriter& writer_like(const BlockWriter& other) {
    // NOLINTNEXTLINE(*-static-cast-downcast): `writer` makes every one that there is
    const auto& destination = static_cast<const Destination&>(other);
    return writer(destination.worker, destination.delay);
  }

  /// Models may send from now until `close`.
  void open() { open_ = true; }

  /// Calls `post(worker, delay, block)` for everything sent, each writer's blocks in order.
  template <class Post>
  void close(Post post) {
    open_ = false;
    for (const auto& [destination, block] : started_) {
      if (destination->block == block) seal(*destination);
      post(destination->worker, destination->delay, block);
    }
    started_.clear();
  }

 private:
  friend void refill(BlockWriter& writer, std::size_t bytes);

  struct Destination : BlockWriter {
    MessageBlock* block = nullptr;
    Outbox* outbox = nullptr;
    Duration delay;
    std::uint32_t worker = 0;
  };

  static void seal(Destination& destination) {
    MessageBlock& block = *std::exchange(destination.block, nullptr);
    block.count = static_cast<std::uint16_t>(destination.count);
    block.bytes = static_cast<std::uint32_t>(destination.cursor - block.data());
    static_cast<BlockWriter&>(destination) = {};
  }

  void start_block(Destination& destination, std::size_t bytes);

  BlockPool* pool_;
  std::size_t max_bytes_;
  bool open_ = false;
  std::vector<std::pair<Destination*, MessageBlock*>> started_;
  std::deque<Destination> destinations_;
  std::map<std::pair<std::uint32_t, Duration>, Destination*> destination_for_;
};

/// The cause to give when messages outgrow their limit.
[[nodiscard]] std::string message_limit_cause(std::size_t max_bytes);

}  // namespace tactus::detail
