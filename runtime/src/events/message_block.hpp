// Blocks of messages that arrive together, and the pool that they come from.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <tactus/detail/envelope.hpp>
#include <vector>

#include "host/locked_memory.hpp"

namespace tactus::detail {

/// Envelopes follow it, packed in the order of sending.
struct alignas(Envelope) MessageBlock {
  std::uint16_t size_class;
  std::uint16_t count;
  std::uint32_t bytes;

  static constexpr std::size_t size_classes = 5;

  /// From 64 bytes to 16 KiB with the header, by factors of four.
  static constexpr std::size_t block_size(std::size_t size_class) {
    return std::size_t{64} << (2 * size_class);
  }

  /// The least with room for `bytes`, or the largest that there is.
  static constexpr std::uint16_t class_for(std::size_t bytes) {
    std::uint16_t size_class = 0;
    while (size_class + 1U < size_classes && block_size(size_class) < sizeof(MessageBlock) + bytes)
      ++size_class;
    return size_class;
  }

  [[nodiscard]] std::size_t capacity() const {
    return block_size(size_class) - sizeof(MessageBlock);
  }
  std::byte* data() { return static_cast<std::byte*>(static_cast<void*>(this + 1)); }

  template <class Visit>
  void for_each(Visit visit) {
    const std::byte* const end = data() + bytes;
    for (std::byte* place = data(); place != end;) {
      Envelope* const envelope = std::launder(static_cast<Envelope*>(static_cast<void*>(place)));
      place += envelope->address.bytes;
      visit(*envelope);
    }
  }

  void release_boxes() {
    for_each([](const Envelope& envelope) {
      if (envelope.address.boxed) payload_of<BoxRef>(envelope).box->release();
    });
  }
};

/// One worker's blocks. The one given back last is taken first, while it is still in the cache.
/// The thread that makes it grow is the first to touch the new slab, which so lies on its node.
class BlockPool {
 public:
  /// An empty block with room for `bytes`, or the largest that there is.
  [[nodiscard]] MessageBlock* take(std::size_t bytes) {
    const std::uint16_t size_class = MessageBlock::class_for(bytes);
    if (spare_[size_class] == nullptr) grow(size_class);
    Spare* const block = spare_[size_class];
    spare_[size_class] = block->next;
    bytes_in_use_ += MessageBlock::block_size(size_class);
    return ::new (block) MessageBlock{size_class, 0, 0};
  }

  void give_back(MessageBlock* block) {
    const std::size_t size_class = block->size_class;
    bytes_in_use_ -= MessageBlock::block_size(size_class);
    spare_[size_class] = ::new (block) Spare{spare_[size_class]};
  }

  [[nodiscard]] std::size_t bytes_in_use() const { return bytes_in_use_; }

 private:
  struct Spare {
    Spare* next;
  };

  struct alignas(64) Slab {
    std::array<std::byte, MessageBlock::block_size(MessageBlock::size_classes - 1)> bytes;
  };

  void grow(std::size_t size_class) {
    Slab& slab = *slabs_.emplace_back(std::make_unique<Slab>());
    MemoryLock::cover(&slab, sizeof slab);
    for (std::size_t at = 0; at < sizeof(Slab); at += MessageBlock::block_size(size_class)) {
      spare_[size_class] = ::new (&slab.bytes[at]) Spare{spare_[size_class]};
    }
  }

  std::array<Spare*, MessageBlock::size_classes> spare_{};
  std::size_t bytes_in_use_ = 0;
  std::vector<std::unique_ptr<Slab>> slabs_;
};

}  // namespace tactus::detail
