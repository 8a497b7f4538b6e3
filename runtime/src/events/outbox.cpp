// A writer starts each step with the smallest block, and each further one is four times the last.
#include "events/outbox.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/error.hpp>

namespace tactus::detail {

BlockWriter& Outbox::writer(std::uint32_t worker, Duration delay) {
  Destination*& destination = destination_for_[{worker, delay}];
  if (destination == nullptr)
    destination = &destinations_.emplace_back(Destination{{}, nullptr, this, delay, worker});
  return *destination;
}

void Outbox::start_block(Destination& destination, std::size_t bytes) {
  if (!open_) throw Error{"send() may only be called from output()"};
  if (pool_->bytes_in_use() > max_bytes_) throw Error{message_limit_cause(max_bytes_)};
  if (destination.block != nullptr) {
    bytes = std::max(bytes, destination.block->capacity() + 1);
    seal(destination);
  }
  MessageBlock* const block = pool_->take(bytes);
  started_.emplace_back(&destination, block);
  destination.block = block;
  destination.cursor = block->data();
  destination.limit = destination.cursor + block->capacity();
}

void refill(BlockWriter& writer, std::size_t bytes) {
  // NOLINTNEXTLINE(*-static-cast-downcast): `Outbox::writer` makes every writer that there is
  auto& destination = static_cast<Outbox::Destination&>(writer);
  destination.outbox->start_block(destination, bytes);
}

std::string message_limit_cause(std::size_t max_bytes) {
  return fmt::format(
      "undelivered messages take more than the {} bytes of Options::max_message_bytes", max_bytes);
}

}  // namespace tactus::detail
