// The sending side: batches, notices and back-pressure.
#include "links/link_ends.hpp"

#include <ranges>

namespace tactus::detail {
namespace {

/// A sender may be two of these ahead of its receiver: 512 KiB, which a core's cache can hold.
constexpr std::uint64_t longest_stretch = 32 * std::uint64_t{1024};
/// Under a low limit on messages, all senders' stretches together are this small a part of it.
constexpr std::size_t stretches_in_limit = 16;

}  // namespace

SendingEnd::SendingEnd(Link& link, std::span<const Link* const> siblings,
                       std::size_t max_message_bytes)
    : link_{&link},
      siblings_{siblings},
      stretch_words_{std::clamp<std::uint64_t>(
          max_message_bytes / (stretches_in_limit * siblings_.size() * sizeof(Word)), 1,
          longest_stretch)} {}

bool SendingEnd::stage(Tag tag, MessageBlock& block) {
  append_block(batch_, tag, block);
  sent_bytes_ += pooled_bytes(block);
  if (sent_bytes_ < next_charge_) return false;
  next_charge_ = sent_bytes_ + static_cast<std::int64_t>(stretch_words_ * sizeof(Word));
  link_->charge(sent_bytes_);
  return true;
}

// The last link tells of the pool. It is read first, so that nothing that has moved from another
// link into the pool is counted twice.
std::size_t SendingEnd::backlog() const {
  std::int64_t bytes = 0;
  for (const Link* link : std::views::reverse(siblings_)) {
    const std::int64_t charged = link->charged();
    bytes += charged - link->cleared();
  }
  return static_cast<std::size_t>(std::max<std::int64_t>(bytes, 0));
}

void SendingEnd::flush(std::size_t words, Tag floor, Tag bound, WallTime given) {
  if (words > 0) {
    const std::uint64_t taken = std::min(link_->taken(), notice_.sent);
    link_->push({batch_.data(), words});
    if (taken == notice_.sent) notice_.in_transit = infinity;
    for (std::size_t at = 0; at < words;) {
      const BlockHeader header = header_at(&batch_[at]);
      notice_.in_transit = std::min(notice_.in_transit, header.tag.time);
      at += header_words + header.words;
    }
    notice_.watched_from = taken;
    notice_.sent += words;
    batch_.erase(batch_.begin(), batch_.begin() + static_cast<std::ptrdiff_t>(words));
    sealed_ -= words;
  }
  notice_.floor = floor;
  notice_.bound = bound;
  link_->announce(notice_);
  if (SlowLine* const line = link_->slow_line()) line->send(notice_, given);
}

bool SendingEnd::is_too_far_ahead(Time time) {
  if (notice_.sent < milestone_words_ + stretch_words_) return false;
  const std::uint64_t taken = link_->taken();
  if (taken < milestone_words_ || link_->reached() < milestone_time_) return true;
  milestone_words_ = notice_.sent;
  milestone_time_ = time;
  return false;
}

}  // namespace tactus::detail
