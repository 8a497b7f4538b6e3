// The messages of one input port, kept beyond the transition that brought them.
#pragma once

#include <cstring>
#include <tactus/port.hpp>
#include <vector>

#include "model/message_copy.hpp"

namespace tactus::detail {

/// Their envelopes are all of one size, and lie side by side.
class HeldValues {
 public:
  explicit HeldValues(InputPort& port) : port_{&port} {}
  HeldValues(const HeldValues&) = delete;
  HeldValues(HeldValues&&) = delete;
  HeldValues& operator=(const HeldValues&) = delete;
  HeldValues& operator=(HeldValues&&) = delete;
  ~HeldValues() { keep_last(0); }

  [[nodiscard]] std::size_t size() const { return end_ - first_; }

  /// Adds the bag that is on the port.
  void add_bag() {
    for (const Envelope* given = Access::first(*port_); given != nullptr; given = given->next)
      add(*given);
  }

  void checkpoint(Archive& archive) {
    MessageCopy::coder_for(*port_);
    const std::size_t count = archive.count(size());
    for (std::size_t i = 0; i < count; ++i) {
      MessageCopy value = archive.is_restoring() ? MessageCopy{} : MessageCopy{at(first_ + i)};
      value.transfer(archive, *port_);
      if (archive.is_restoring()) add(value.envelope());
    }
  }

  /// Returns how many it has let go of.
  std::size_t keep_last(std::size_t count) {
    const std::size_t surplus = size() - std::min(count, size());
    for (const std::size_t kept = first_ + surplus; first_ < kept; ++first_) {
      if (at(first_).address.boxed) payload_of<BoxRef>(at(first_)).box->release();
    }
    if (first_ >= size()) {
      bytes_.erase(bytes_.begin(), bytes_.begin() + static_cast<std::ptrdiff_t>(first_ * stride_));
      end_ -= std::exchange(first_, 0);
    }
    return surplus;
  }

  /// Makes them the port's bag, until `hide`.
  void show() {
    Envelope* next = nullptr;
    for (std::size_t i = end_; i > first_; --i) {
      at(i - 1).next = next;
      next = &at(i - 1);
    }
    Access::first(*port_) = next;
    Access::size(*port_) = static_cast<std::uint32_t>(size());
  }

  void hide() {
    Access::first(*port_) = nullptr;
    Access::size(*port_) = 0;
  }

 private:
  void add(const Envelope& given) {
    stride_ = given.address.bytes;
    bytes_.resize(++end_ * stride_);
    std::memcpy(static_cast<void*>(&at(end_ - 1)), &given, stride_);
    if (given.address.boxed) payload_of<BoxRef>(given).box->share();
  }

  Envelope& at(std::size_t index) {
    return *static_cast<Envelope*>(static_cast<void*>(&bytes_[index * stride_]));
  }

  InputPort* port_;
  std::vector<std::byte> bytes_;
  std::size_t stride_ = 0;
  std::size_t first_ = 0;
  std::size_t end_ = 0;
};

}  // namespace tactus::detail
