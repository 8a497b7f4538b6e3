// A recording names a late message by its receiver, its sender and its step.
#include "replay/replayed_messages.hpp"

#include <ranges>

namespace tactus::detail {

ReplayedMessages::~ReplayedMessages() {
  agenda_.for_each([](MessageBlock& block) { block.release_boxes(); });
  for (const auto& [step, message] : put_off_) message.free(*pool_);
}

std::vector<PendingMessage> ReplayedMessages::take(Tag step) {
  std::vector<PendingMessage> due;
  for (; !put_off_.empty() && put_off_.begin()->first == step; put_off_.erase(put_off_.begin()))
    due.push_back(put_off_.begin()->second);

  std::vector<MessageBlock*> blocks;
  agenda_.take(step, blocks);
  std::vector<std::pair<PendingMessage, Tag>> messages;
  for (MessageBlock* block : blocks)
    block->for_each(
        [&](Envelope& envelope) { messages.push_back({{step, &envelope, block}, step}); });

  // Backwards, since it is the last of a sender's messages that were late.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> seen;
  for (auto& [message, taken] : std::views::reverse(messages)) {
    const Address& address = message.envelope->address;
    const auto late =
        playback_->find(Entry::Kind::late, first_ + address.model, step, address.source);
    if (late.empty()) continue;
    const std::size_t from_last = ++seen[{address.model, address.source}];
    if (from_last <= late.size()) taken = late[late.size() - from_last]->then;
  }
  for (const auto& [message, taken] : messages) {
    if (taken > step) {
      put_off_.emplace(taken, message);
    } else {
      due.push_back(message);
    }
  }
  return due;
}

void ReplayedMessages::add_to(SnapshotWriter& snapshot) const {
  for (const auto& [step, message] : put_off_)
    snapshot.add_message(step == never ? message.tag : step, *message.envelope, nullptr);
  snapshot.add_messages(agenda_);
}

}  // namespace tactus::detail
