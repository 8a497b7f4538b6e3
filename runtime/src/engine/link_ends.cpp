// The sending side: batches, notices and back-pressure.
#include "engine/link_ends.hpp"

namespace tactus::detail {
namespace {

/// A sender may be two of these ahead of its receiver: 512 KiB, which a core's cache can hold.
constexpr std::uint64_t stretch_words = 32 * std::uint64_t{1024};

}  // namespace

void SendingEnd::stage(Tag tag, std::uint32_t cohort, Parcel& parcel) {
  const Label label{tag, cohort, parcel.count,
                    static_cast<std::uint16_t>(parcel.bytes / sizeof(Word))};
  const std::size_t at = batch_.size();
  batch_.resize(at + label_words + label.words);
  std::memcpy(&batch_[at], &label, sizeof label);
  std::memcpy(batch_.data() + at + label_words, parcel.data(), parcel.bytes);
  batch_time_ = std::min(batch_time_, tag.time);
}

bool SendingEnd::flush(Tag floor, Tag bound) {
  const bool has_mail = !batch_.empty();
  if (has_mail) {
    const std::uint64_t taken = std::min(link_->taken(), notice_.sent);
    link_->push(batch_);
    if (taken == notice_.sent) notice_.in_transit = infinity;
    notice_.watched_from = taken;
    notice_.in_transit = std::min(notice_.in_transit, std::exchange(batch_time_, infinity));
    notice_.sent += batch_.size();
    batch_.clear();
  }
  notice_.floor = floor;
  notice_.bound = bound;
  link_->announce(notice_);
  return has_mail;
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
