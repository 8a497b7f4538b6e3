// A packet is created in its own cycle, or in that after the last arrival that it waits for.
#include "terminal/trace_player.hpp"

#include <tactus/archive.hpp>
#include <tactus/error.hpp>

#include "link/flit.hpp"

namespace tactus::noc {

void TracePlayer::on_delivery(const Delivery& delivery) {
  const auto delivered = open_.extract(delivery.packet.tag);
  for (const std::uint64_t number : delivered.mapped()) {
    Waiter& waiter = waiters_.at(number);
    if (--waiter.awaited > 0) continue;
    if (waiter.packet) inject(*waiter.packet, delivery.arrived + 1);
    waiters_.erase(number);
  }
}

std::optional<std::int64_t> TracePlayer::plan(std::int64_t cycle) {
  for (; next_ && next_->cycle <= cycle + 1; read_next()) {
    if (open_.size() >= max_backlog) {
      fell_behind_ = true;
      return has_outgoing() ? std::optional{cycle + 1} : std::nullopt;
    }
    schedule(*next_);
  }
  if (has_outgoing()) return cycle + 1;
  return next_ ? std::optional{next_->cycle - 1} : std::nullopt;
}

void TracePlayer::schedule(const ScheduledPacket& scheduled) {
  const Packet packet{scheduled.source, scheduled.destination, scheduled.flits, scheduled.number,
                      scheduled.type};
  if (const auto awaited = scheduled.waits_for ? open_.find(*scheduled.waits_for) : open_.end();
      awaited != open_.end()) {
    awaited->second.push_back(packet.tag);
    ++waiters_[packet.tag].awaited;
  }
  open_[packet.tag].assign(scheduled.followers.begin(), scheduled.followers.end());
  for (const std::uint32_t follower : scheduled.followers) ++waiters_[follower].awaited;

  if (const auto waiter = waiters_.find(packet.tag); waiter != waiters_.end()) {
    waiter->second.packet = packet;
  } else {
    inject(packet, scheduled.cycle);
  }
}

/// A restored one reads the trace again up to where it was.
void TracePlayer::checkpoint(Archive& archive) {
  std::uint64_t passed = passed_;
  archive(passed);
  while (passed_ < passed && next_) read_next();
  // The digest of a trace that had ended is inverted, since the player would not wake for a longer
  // one. Files of format 1 have it as it is.
  const std::uint64_t own = next_ ? digest_ : ~digest_;
  std::uint64_t saved = own;
  archive(saved);
  if (saved != own && saved != digest_) throw Error{"it was saved with another trace"};
  Player::checkpoint(archive);
  archive(open_, waiters_, fell_behind_);
}

/// A mistake ends the trace, and is kept for the caller, to whom it is bad input and no failed run.
void TracePlayer::read_next() try {
  ++passed_;
  if (next_)
    digest_ = (digest_ * 0x100000001b3) ^ (static_cast<std::uint64_t>(next_->cycle) +
                                           packet_key(next_->source, next_->destination));
  next_ = source_->next();
} catch (const SetupError&) {
  next_.reset();
  mistake_ = std::current_exception();
}

}  // namespace tactus::noc
