// An urgent link's batch and notice also go ahead on their own, and can overtake older news. A
// notice that is newer than its sender's acknowledgements does no harm, but an older one must not
// replace it.
#include "cluster/relay.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// Telling the far ranks takes no more than one part in this many of the time.
constexpr int far_news_thrift = 10;

}  // namespace

Relay::Relay(Exchange& exchange, const Seating& seating, Fabric& fabric, Control& control,
             std::span<SlackBoard> boards, bool observers_poll)
    : exchange_{&exchange},
      seating_{seating},
      fabric_{&fabric},
      control_{&control},
      boards_{boards},
      observers_poll_{observers_poll},
      voices_(seating.workers + 1),
      serial_of_(fabric.links().size()) {
  for (Voice& voice : voices_) voice.is_near.resize(seating.ranks);
  for (std::uint32_t index = 0; index < fabric.links().size(); ++index) {
    const std::uint32_t from = link(index).from();
    const std::uint32_t to = link(index).to();
    if (seating.is_here(from)) {
      voices_[from].outgoing.push_back({index, {}});
      voices_[from].is_near[seating.rank_of(to)] = true;
    }
    if (seating.is_here(to)) {
      voices_[to].incoming.push_back({index, 0, {}});
      voices_[to].is_near[seating.rank_of(from)] = true;
    }
  }
  for (std::uint32_t party = seating.workers + 1; party < boards.size(); ++party) {
    boards[party].mirror([this, party](SlackBoard::Booking booking) {
      const std::scoped_lock lock{exchange_->mutex()};
      booking.arrival -= exchange_->clock().shift();
      packer_.clear();
      packer_.put(common_number(party));
      packer_.put(booking);
      exchange_->post(seating_.rank_of(party), Topic::reservation, packer_.bytes());
    });
  }
}

Relay::~Relay() {
  if (is_open_) exchange_->stop_listening();
}

void Relay::open() {
  exchange_->listen(
      {[this](Trunk::Message message) { hear(message); }, [this] { control_->stop(); }},
      std::ranges::any_of(fabric_->links(), &Link::is_urgent));
  is_open_ = true;
}

/// The one that rank 0 has for it.
std::uint32_t Relay::common_number(std::uint32_t party) const {
  return (party + (seating_.rank * (seating_.workers + 1))) % seating_.parties();
}

void Relay::forward(std::uint32_t party, bool is_last) {
  const std::scoped_lock lock{exchange_->mutex()};
  Voice& voice = voices_[party];
  for (Outgoing& each : voice.outgoing)
    each.notice = link(each.link).notice().value_or(each.notice);
  for (Acknowledgement& each : voice.incoming)
    each = {each.link, link(each.link).taken(), link(each.link).reached()};
  tell_near(party);
  exchange_->pump();
  if (is_last || (owes_far_news_ && monotonic_now() >= far_news_due_)) tell_far();
}

void Relay::poll(std::uint32_t party) {
  const std::unique_lock lock{exchange_->mutex(), std::try_to_lock};
  if (!lock) return;
  exchange_->pump();
  if (!boards_.empty() && boards_[party].posting() != voices_[party].posting) tell_near(party);
  if (owes_far_news_ && monotonic_now() >= far_news_due_) tell_far();
}

void Relay::meet() {
  {
    const std::scoped_lock lock{exchange_->mutex()};
    tell_far();
    for (unsigned rank = 0; rank < seating_.ranks && control_->stopping(); ++rank) {
      if (rank != seating_.rank) exchange_->post(rank, Topic::halt, {});
    }
  }
  exchange_->gather(Meeting::drive, {});
}

void Relay::tell_near(std::uint32_t party) {
  Voice& voice = voices_[party];
  ++voice.serial;
  if (!boards_.empty()) voice.posting = boards_[party].posting();
  for (const Topic topic : {Topic::urgent_news, Topic::news}) {
    for (unsigned rank = 0; rank < seating_.ranks; ++rank) {
      if (rank == seating_.rank) continue;
      if (voice.is_near[rank]) tell(rank, party, topic);
      voice.has_told_all &= voice.is_near[rank];
    }
  }
  owes_far_news_ |= !voice.has_told_all;
}

void Relay::tell_far() {
  const WallTime began = monotonic_now();
  for (std::uint32_t party = 0; party < voices_.size(); ++party) {
    if (std::exchange(voices_[party].has_told_all, true)) continue;
    for (unsigned rank = 0; rank < seating_.ranks; ++rank) {
      if (rank != seating_.rank && !voices_[party].is_near[rank]) tell(rank, party, Topic::news);
    }
  }
  owes_far_news_ = false;
  far_news_due_ = began + std::min(far_news_thrift * (monotonic_now() - began),
                                   Duration{std::chrono::milliseconds{5}});
}

void Relay::tell(unsigned rank, std::uint32_t party, Topic topic) try {
  Voice& voice = voices_[party];
  const auto goes_there = [&](const Outgoing& each) {
    return seating_.rank_of(link(each.link).to()) == rank;
  };
  const auto is_told_of = [&](const Outgoing& each) {
    return topic == Topic::news || (link(each.link).is_urgent() && goes_there(each));
  };
  const auto count = std::ranges::count_if(voice.outgoing, is_told_of);
  if (topic == Topic::urgent_news && count == 0) return;

  packer_.clear();
  packer_.put(control_->end());
  packer_.put(voice.serial);
  packer_.put(count);
  for (Outgoing& each : voice.outgoing) {
    if (!is_told_of(each)) continue;
    packer_.put(each.link);
    packer_.put(each.notice);
    batch_.resize(
        goes_there(each) ? each.notice.sent - std::exchange(each.forwarded, each.notice.sent) : 0);
    link(each.link).pop(batch_);
    customs_.pack(rank, batch_, packer_);
  }
  if (topic == Topic::news) packer_.put(voice.incoming);
  if (!boards_.empty()) {
    SlackBoard::Posting posting = voice.posting;
    posting.busy_since -= exchange_->clock().shift();
    packer_.put(common_number(party));
    packer_.put(posting);
  }
  exchange_->post(rank, topic, packer_.bytes());
} catch (const std::exception& error) {
  exchange_->note_failure(error);
}

void Relay::hear(Trunk::Message message) {
  Unpacker fields{message.bytes};
  if (message.topic == Topic::halt) {
    control_->stop();
  } else if (message.topic == Topic::reservation) {
    SlackBoard& board = boards_[seating_.party_from(0, fields.take<std::uint32_t>())];
    auto booking = fields.take<SlackBoard::Booking>();
    booking.arrival += exchange_->clock().shift();
    board.accept(monotonic_now(), booking);
  } else {
    hear_news(fields, message.topic == Topic::urgent_news);
  }
}

void Relay::hear_news(Unpacker& fields, bool is_urgent) {
  // A failure brings the end forward, and that must be known before the failed worker's notices
  // are.
  if (const auto end = fields.take<Time>(); end < control_->end()) control_->end_by(end);
  const auto serial = fields.take<std::uint64_t>();
  bool is_for_observers = false;
  for (auto count = fields.take<std::ptrdiff_t>(); count > 0; --count) {
    const auto index = fields.take<std::uint32_t>();
    const auto notice = fields.take<Notice>();
    fields.take(batch_);
    customs_.unpack(seating_.rank, batch_, fields);
    if (!batch_.empty()) link(index).push(batch_);
    if (serial > serial_of_[index]) link(index).announce(notice);
    serial_of_[index] = std::max(serial_of_[index], serial);
    is_for_observers |=
        link(index).to() == seating_.workers &&
        (notice.floor.time >= control_->end() || (!observers_poll_ && !batch_.empty()));
  }
  for (auto count = is_urgent ? 0 : fields.take<std::size_t>(); count > 0; --count) {
    const auto [index, taken, reached] = fields.take<Acknowledgement>();
    link(index).acknowledge(taken, reached);
  }
  if (!boards_.empty()) {
    SlackBoard& board = boards_[seating_.party_from(0, fields.take<std::uint32_t>())];
    auto posting = fields.take<SlackBoard::Posting>();
    posting.busy_since += exchange_->clock().shift();
    board.copy(serial, posting);
  }

  // Pairs with the fence in `Doorbell::arm`.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  for (std::uint32_t party = 0; party < seating_.workers + (is_for_observers ? 1 : 0); ++party)
    control_->station(party).bell.ring();
}

}  // namespace tactus::detail
