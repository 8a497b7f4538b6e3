// One message, kept apart from the blocks of any worker.
#pragma once

#include <array>
#include <cstring>
#include <memory>
#include <tactus/archive.hpp>
#include <tactus/port.hpp>
#include <vector>

#include "model/access.hpp"

namespace tactus::detail {

class MessageCopy {
 public:
  MessageCopy() = default;

  explicit MessageCopy(const Envelope& envelope) {
    keep(envelope);
    if (box_) box_->share();
  }

  explicit MessageCopy(const AnyMessage& message) {
    alignas(Envelope) std::array<std::byte, sizeof(Envelope) + max_inline_bytes> room{};
    BlockWriter writer{room.data(), room.data() + room.size()};
    message({&writer, {}});
    keep(*std::launder(static_cast<Envelope*>(static_cast<void*>(room.data()))));
  }

  [[nodiscard]] Envelope& envelope() {
    return *static_cast<Envelope*>(static_cast<void*>(bytes_.data()));
  }

  /// Sends it, as an `AnyMessage` would.
  void operator()(Route route) const {
    BlockWriter& writer = *route.writer;
    if (writer.limit - writer.cursor < std::ssize(bytes_)) refill(writer, bytes_.size());
    std::memcpy(writer.cursor, bytes_.data(), bytes_.size());
    Address& address = static_cast<Envelope*>(static_cast<void*>(writer.cursor))->address;
    address = {route.address.model,  route.address.input,
               route.address.source, address.bytes,
               address.boxed,        address.is_shared || route.address.is_shared};
    writer.cursor += bytes_.size();
    ++writer.count;
    if (box_) box_->share();
  }

  /// Throws `Error` if values of the port's type cannot be saved.
  static const Coder& coder_for(const Port& port) {
    const Coder* const coder = Access::entry(port).coder;
    if (coder == nullptr) throw Error{"the values of " + port.path() + " have no tactus::Codec"};
    return *coder;
  }

  /// `port` is one of its type.
  void transfer(Archive& archive, const Port& port) {
    std::string value;
    if (!archive.is_restoring()) coder_for(port).encode(envelope(), value);
    archive(value);
    if (archive.is_restoring()) *this = MessageCopy{coder_for(port).decode(value)};
  }

 private:
  /// Takes over one owner's share of its box.
  void keep(const Envelope& envelope) {
    const auto* const first = static_cast<const std::byte*>(static_cast<const void*>(&envelope));
    bytes_.assign(first, first + envelope.address.bytes);
    if (envelope.address.boxed)
      box_.reset(payload_of<BoxRef>(envelope).box, [](Box* box) { box->release(); });
  }

  std::vector<std::byte> bytes_;
  std::shared_ptr<Box> box_;
};

}  // namespace tactus::detail
