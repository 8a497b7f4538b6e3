// A pen starts each step with the smallest parcel, and each further one is four times the last.
#include "engine/outbox.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/error.hpp>

namespace tactus::detail {

Pen& Outbox::pen(std::uint32_t worker, Duration delay) {
  Chute*& chute = chute_for_[{worker, delay}];
  if (chute == nullptr) chute = &chutes_.emplace_back(Chute{{}, nullptr, this, delay, worker});
  return *chute;
}

void Outbox::start_parcel(Chute& chute, std::size_t bytes) {
  if (!open_) throw Error{"send() may only be called from output()"};
  if (pool_->bytes_in_use() > max_bytes_) throw Error{message_limit_cause(max_bytes_)};
  if (chute.parcel != nullptr) {
    bytes = std::max(bytes, chute.parcel->capacity() + 1);
    seal(chute);
  }
  Parcel* const parcel = pool_->take(bytes);
  started_.emplace_back(&chute, parcel);
  chute.parcel = parcel;
  chute.cursor = parcel->data();
  chute.limit = chute.cursor + parcel->capacity();
}

void refill(Pen& pen, std::size_t bytes) {
  // NOLINTNEXTLINE(*-static-cast-downcast): `Outbox::pen` makes every pen that there is
  auto& chute = static_cast<Outbox::Chute&>(pen);
  chute.outbox->start_parcel(chute, bytes);
}

std::string message_limit_cause(std::size_t max_bytes) {
  return fmt::format(
      "undelivered messages take more than the {} bytes of Options::max_message_bytes", max_bytes);
}

}  // namespace tactus::detail
