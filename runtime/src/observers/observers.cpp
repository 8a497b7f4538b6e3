// What an observer throws becomes a fault with no model, which the engine throws on as it is.
#include "observers/observers.hpp"

#include <algorithm>
#include <cassert>

namespace tactus::detail {

void Observers::adopt(const MessageCopy& value, const Address& address, Tag tag) {
  MessageBlock* const block = pool().take(sizeof(Envelope) + max_inline_bytes);
  BlockWriter writer{block->data(), block->data() + block->capacity()};
  value({&writer, address});
  block->count = 1;
  block->bytes = static_cast<std::uint32_t>(writer.cursor - block->data());
  post(tag, block);
}

void Observers::catch_up(Time time) {
  if (fault()) return;
  guard([&] {
    while (floor().time < time) show_next();
  });
}

void Observers::show(std::span<const PendingMessage> values) {
  if (values.empty()) return;
  const Tag step = values.front().tag;
  present_ = std::max(present_, step.time);
  unreached_ = present_ + Duration::from_ns(1);
  // The position is part of the key, since std::stable_sort would allocate.
  order_.clear();
  for (const PendingMessage& value : values)
    order_.push_back((std::uint64_t{value.envelope->address.source} << 32U) | order_.size());
  std::ranges::sort(order_);

  std::exception_ptr failure;
  try {
    for (const std::uint64_t key : order_) {
      const PendingMessage& value = values[static_cast<std::uint32_t>(key)];
      list_->call(value.tag.time, *value.envelope);
    }
  } catch (...) {
    failure = std::current_exception();
  }
  for (const PendingMessage& value : values) value.free(pool());
  if (failure) throw Fault{step, true, no_model, nullptr, failure, true};
}

AgendaObservers::~AgendaObservers() {
  agenda_.for_each([](MessageBlock& block) { block.release_boxes(); });
}

std::span<const PendingMessage> AgendaObservers::take_next() {
  assert(!agenda_.empty());
  const Tag step = agenda_.next();
  blocks_.clear();
  values_.clear();
  agenda_.take(step, blocks_);
  for (MessageBlock* block : blocks_)
    block->for_each([&](Envelope& envelope) { values_.push_back({step, &envelope, block}); });
  return values_;
}

}  // namespace tactus::detail
