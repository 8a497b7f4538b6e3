// The sending side: batches, notices and back-pressure.
#include "links/link_ends.hpp"

namespace tactus::detail {
namespace {

/// A sender may be two of these ahead of its receiver: 512 KiB, which a core's cache can hold.
constexpr std::uint64_t stretch_words = 32 * std::uint64_t{1024};

}  // namespace

void SendingEnd::stage(Tag tag, MessageBlock& block) {
  const BlockHeader header{tag, block.count,
                           static_cast<std::uint32_t>(block.bytes / sizeof(Word))};
  const std::size_t at = batch_.size();
  batch_.resize(at + header_words + header.words);
  std::memcpy(&batch_[at], &header, sizeof header);
  std::memcpy(batch_.data() + at + header_words, block.data(), block.bytes);
}

void SendingEnd::flush(std::size_t words, Tag floor, Tag bound) {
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
}

bool SendingEnd::is_too_far_ahead(Time time) {
  if (notice_.sent < milestone_words_ + stretch_words) return false;
  const std::uint64_t taken = link_->taken();
  if (taken < milestone_words_ || link_->reached() < milestone_time_) return true;
  milestone_words_ = notice_.sent;
  milestone_time_ = time;
  return false;
}

}  // namespace tactus::detail
