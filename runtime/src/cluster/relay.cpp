// An urgent link's batch and notice also go ahead on their own, and can overtake older news. A
// notice that is newer than its sender's acknowledgements does no harm, but an older one must not
// replace it.
#include "cluster/relay.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// Telling the far ranks takes no more than one part in this many of the time.
constexpr int far_news_share = 10;

}  // namespace

Relay::Relay(Communicator& communicator, const WorkerNumbering& numbering, LinkGraph& link_graph,
             Control& control, std::span<SlackBoard> boards, const Options& options)
    : communicator_{&communicator},
      numbering_{numbering},
      link_graph_{&link_graph},
      control_{&control},
      boards_{boards},
      observers_poll_{options.mode != Mode::realtime},
      has_priority_{options.mode == Mode::realtime && options.fifo_priority > 0},
      is_waiting_(numbering.workers + 1),
      published_(numbering.workers + 1),
      serial_of_(link_graph.links().size()) {
  for (Published& published : published_) published.is_near.resize(numbering.ranks);
  for (std::uint32_t index = 0; index < link_graph.links().size(); ++index) {
    const std::uint32_t from = link(index).from();
    const std::uint32_t to = link(index).to();
    if (numbering.is_here(from)) {
      published_[from].outgoing.push_back({index, {}});
      published_[from].is_near[numbering.rank_of(to)] = true;
    }
    if (numbering.is_here(to)) {
      published_[to].incoming.push_back({index, 0, {}, 0});
      published_[to].is_near[numbering.rank_of(from)] = true;
    }
  }
  for (std::uint32_t party = numbering.workers + 1; party < boards.size(); ++party) {
    boards[party].mirror([this, party](SlackBoard::Booking booking) {
      const std::scoped_lock lock{communicator_->mutex()};
      booking.arrival -= communicator_->clock().shift();
      packer_.clear();
      packer_.put(common_number(party));
      packer_.put(booking);
      communicator_->post(numbering_.rank_of(party), Topic::reservation, packer_.bytes());
    });
  }
}

Relay::~Relay() {
  if (is_open_) communicator_->stop_listening();
}

void Relay::open(std::span<const InletRoute> routes) {
  inlets_.emplace(*communicator_, routes, !observers_poll_);
  communicator_->listen(
      {[this](RankChannel::Message message) { hear(message); }, [this] { control_->stop(); }},
      std::ranges::any_of(link_graph_->links(), &Link::is_urgent));
  is_open_ = true;
}

/// The one that rank 0 has for it.
std::uint32_t Relay::common_number(std::uint32_t party) const {
  return (party + (numbering_.rank * (numbering_.workers + 1))) % numbering_.parties();
}

void Relay::forward(std::uint32_t party, bool is_last) {
  is_waiting_[party] = true;
  has_waiting_ = true;
  std::unique_lock lock{communicator_->mutex(), std::defer_lock};
  if (is_last || !observers_poll_) {
    lock.lock();
  } else if (!lock.try_lock()) {
    return;  // At the latest, its own next poll will do it.
  }
  forward_waiting();
  communicator_->pump();
  if (is_last || (owes_far_news_ && monotonic_now() >= far_news_due_)) tell_far();
}

void Relay::forward_waiting() {
  if (!has_waiting_ || !has_waiting_.exchange(false)) return;
  for (std::uint32_t party = 0; party < is_waiting_.size(); ++party) {
    if (is_waiting_[party] && is_waiting_[party].exchange(false) && read_links(party))
      tell_near(party);
  }
}

/// False if the party is publishing again, after which it will ask anew. The acknowledgements are
/// read first, so that none is newer than the notices.
bool Relay::read_links(std::uint32_t party) {
  Published& published = published_[party];
  acknowledgements_.clear();
  for (const Acknowledgement& each : published.incoming) {
    const Link& incoming = link(each.link);
    acknowledgements_.push_back(
        {each.link, incoming.taken(), incoming.reached(), incoming.cleared()});
  }
  for (Outgoing& each : published.outgoing) {
    const std::optional<Notice> notice = link(each.link).notice();
    if (!notice) return false;
    each.notice = *notice;
  }
  published.incoming = acknowledgements_;
  return true;
}

void Relay::poll(std::uint32_t party) {
  std::unique_lock lock{communicator_->mutex(), std::try_to_lock};
  // The holder may be a thread that this very worker keeps off its CPU. Waiting lends it that.
  if (!lock && has_priority_) lock.lock();
  if (!lock) return;
  forward_waiting();
  communicator_->pump();
  if (!boards_.empty() && boards_[party].posting() != published_[party].posting) tell_near(party);
  if (owes_far_news_ && monotonic_now() >= far_news_due_) tell_far();
}

void Relay::meet() {
  {
    const std::scoped_lock lock{communicator_->mutex()};
    forward_waiting();
    tell_far();
    for (unsigned rank = 0; rank < numbering_.ranks && control_->stopping(); ++rank) {
      if (rank != numbering_.rank)
        communicator_->post(rank, control_->is_stopped() ? Topic::halt : Topic::pause, {});
    }
  }
  communicator_->gather(Collective::drive, {});
}

void Relay::tell_near(std::uint32_t party) {
  Published& published = published_[party];
  ++published.serial;
  if (!boards_.empty()) published.posting = boards_[party].posting();
  for (const Topic topic : {Topic::urgent_news, Topic::news}) {
    for (unsigned rank = 0; rank < numbering_.ranks; ++rank) {
      if (rank == numbering_.rank) continue;
      if (published.is_near[rank]) tell(rank, party, topic);
      published.has_told_all &= published.is_near[rank];
    }
  }
  owes_far_news_ |= !published.has_told_all;
}

void Relay::tell_far() {
  const WallTime began = monotonic_now();
  for (std::uint32_t party = 0; party < published_.size(); ++party) {
    if (std::exchange(published_[party].has_told_all, true)) continue;
    for (unsigned rank = 0; rank < numbering_.ranks; ++rank) {
      if (rank != numbering_.rank && !published_[party].is_near[rank])
        tell(rank, party, Topic::news);
    }
  }
  owes_far_news_ = false;
  far_news_due_ = began + std::min(far_news_share * (monotonic_now() - began),
                                   Duration{std::chrono::milliseconds{5}});
}

void Relay::tell(unsigned rank, std::uint32_t party, Topic topic) try {
  Published& published = published_[party];
  const auto goes_there = [&](const Outgoing& each) {
    return numbering_.rank_of(link(each.link).to()) == rank;
  };
  const auto is_told_of = [&](const Outgoing& each) {
    return topic == Topic::news || (link(each.link).is_urgent() && goes_there(each));
  };
  const auto count = std::ranges::count_if(published.outgoing, is_told_of);
  if (topic == Topic::urgent_news && count == 0) return;

  packer_.clear();
  packer_.put(control_->end());
  packer_.put(published.serial);
  packer_.put(count);
  for (Outgoing& each : published.outgoing) {
    if (!is_told_of(each)) continue;
    packer_.put(each.link);
    packer_.put(each.notice);
    batch_.resize(
        goes_there(each) ? each.notice.sent - std::exchange(each.forwarded, each.notice.sent) : 0);
    link(each.link).pop(batch_);
    codecs_.pack(rank, batch_, packer_);
  }
  if (topic == Topic::news) packer_.put(published.incoming);
  if (!boards_.empty()) {
    SlackBoard::Posting posting = published.posting;
    posting.busy_since -= communicator_->clock().shift();
    packer_.put(common_number(party));
    packer_.put(posting);
  }
  communicator_->post(rank, topic, packer_.bytes());
} catch (const std::exception& error) {
  communicator_->note_failure(error);
}

void Relay::hear(RankChannel::Message message) {
  Unpacker fields{message.bytes};
  if (message.topic == Topic::halt) {
    control_->stop();
  } else if (message.topic == Topic::pause) {
    control_->pause();
  } else if (message.topic == Topic::inputs || message.topic == Topic::inputs_taken) {
    inlets_->hear(message);
  } else if (message.topic == Topic::reservation) {
    SlackBoard& board = boards_[numbering_.party_from(0, fields.take<std::uint32_t>())];
    auto booking = fields.take<SlackBoard::Booking>();
    booking.arrival += communicator_->clock().shift();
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
    codecs_.unpack(numbering_.rank, batch_, fields);
    if (!batch_.empty()) link(index).push(batch_);
    if (serial > serial_of_[index]) link(index).announce(notice);
    serial_of_[index] = std::max(serial_of_[index], serial);
    is_for_observers |=
        link(index).to() == numbering_.workers &&
        (notice.floor.time >= control_->end() || (!observers_poll_ && !batch_.empty()));
  }
  for (auto count = is_urgent ? 0 : fields.take<std::size_t>(); count > 0; --count) {
    const auto [index, taken, reached, cleared] = fields.take<Acknowledgement>();
    link(index).acknowledge(taken, reached, cleared);
  }
  if (!boards_.empty()) {
    SlackBoard& board = boards_[numbering_.party_from(0, fields.take<std::uint32_t>())];
    auto posting = fields.take<SlackBoard::Posting>();
    posting.busy_since += communicator_->clock().shift();
    board.copy(serial, posting);
  }

  // Pairs with the fence in `Doorbell::arm`.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  for (std::uint32_t party = 0; party < numbering_.workers + (is_for_observers ? 1 : 0); ++party)
    control_->signals(party).bell.ring();
}

}  // namespace tactus::detail
