// The order in `deliver` matters: notices, then acknowledgements (see global_time_scan.hpp), then
// bells.
#include "links/mailbox.hpp"

#include <algorithm>

namespace tactus::detail {

Mailbox::Mailbox(std::uint32_t worker, LinkGraph& link_graph, Control& control, const Pace& pace,
                 const Options& options, const BlockPool& pool, RemoteLinks* remote)
    : worker_{worker},
      link_graph_{&link_graph},
      control_{&control},
      wakes_others_{options.mode != Mode::predict || worker != link_graph.observers()},
      observers_poll_{options.mode == Mode::logical},
      pool_{&pool},
      remote_{remote},
      scan_{link_graph, worker, pace} {
  for (Link* link : link_graph.links_to(worker)) incoming_.emplace_back(*link);
  for (Link* link : link_graph.links_from(worker))
    outgoing_.emplace_back(*link, link_graph.links_to(link->to()), options.max_message_bytes);
  news_.words.resize(outgoing_.size());
  news_.taken.resize(incoming_.size());
}

Tag Mailbox::horizon() const {
  Tag least = never;
  for (const ReceivingEnd& end : incoming_) least = std::min(least, end.promise());
  return least;
}

bool Mailbox::scan() {
  if (!scan_.take()) return false;
  bool complete = true;
  for (ReceivingEnd& end : incoming_) {
    const SlowLine* const line = end.link().slow_line();
    const bool is_heard = line == nullptr || line->next_arrival().is_infinite();
    if (const auto promise = is_heard ? scan_.promise(end.link(), end.taken()) : std::nullopt) {
      end.raise_promise(*promise);
    } else {
      complete = false;
    }
  }
  return complete;
}

void Mailbox::publish(Tag floor, Tag bound, bool last) {
  compose({clock_ != nullptr ? clock_->now() : Duration{} - infinity, floor, bound}, last);
  if (latency_ == Duration{}) {
    deliver(news_);
  } else {
    delayed_.push_back(news_);
  }
}

void Mailbox::repeat(const Bulletin& bulletin, bool is_delayed) {
  compose(bulletin, false);
  if (is_delayed) {
    delayed_.push_back(news_);
  } else {
    deliver(news_);
  }
}

inline void Mailbox::compose(const Bulletin& bulletin, bool last) {
  news_.given = bulletin.given;
  news_.floor = bulletin.floor;
  news_.bound = bulletin.bound;
  news_.last = last;
  std::ranges::transform(outgoing_, news_.words.begin(), &SendingEnd::seal);
  std::ranges::transform(incoming_, news_.taken.begin(), [](const ReceivingEnd& end) {
    return std::pair{end.taken(), end.taken_bytes()};
  });
  if (!incoming_.empty())
    news_.taken.back().second -= static_cast<std::int64_t>(pool_->bytes_in_use());
}

std::vector<Bulletin> Mailbox::bulletins() const {
  // A scan would find what the worker has taken, but has not acknowledged, on its link.
  Tag unacknowledged = never;
  for (const ReceivingEnd& end : incoming_) {
    if (const auto notice = end.link().notice(); notice && end.link().taken() < end.taken())
      unacknowledged = std::min(unacknowledged, Tag{notice->in_transit});
  }
  std::vector<Bulletin> all{delivered_};
  for (const News& news : delayed_) all.push_back({news.given, news.floor, news.bound});
  for (Bulletin& bulletin : all) bulletin.floor = std::min(bulletin.floor, unacknowledged);
  return all;
}

void Mailbox::flush_to_observers() {
  for (std::size_t i = 0; i < outgoing_.size(); ++i) {
    SendingEnd& end = outgoing_[i];
    if (end.link().to() != link_graph_->observers() || end.staged().empty()) continue;
    for (News& news : delayed_) news.words[i] = 0;
    end.seal();
    end.flush(end.staged().size(), end.notice().floor, end.notice().bound, {});
    control_->ring(end.link().to());
  }
}

void Mailbox::delay_by(const Clock* clock, Duration latency) {
  clock_ = clock;
  latency_ = latency;
  for (const ReceivingEnd& end : incoming_) {
    if (SlowLine* const line = end.link().slow_line()) line->set_receivers_clock(clock);
  }
}

WallTime Mailbox::next_arrival(WallTime now) const {
  WallTime next = infinity;
  for (const ReceivingEnd& end : incoming_) {
    const SlowLine* const line = end.link().slow_line();
    if (line != nullptr && line->next_arrival() > now) next = std::min(next, line->next_arrival());
  }
  return next;
}

void Mailbox::deliver_next() {
  deliver(delayed_.front());
  delayed_.pop_front();
  // Its own scan reads its own notices too.
  control_->signals(worker_).bell.ring();
}

void Mailbox::deliver(const News& news) {
  delivered_ = {news.given, news.floor, news.bound};
  for (std::size_t i = 0; i < outgoing_.size(); ++i)
    outgoing_[i].flush(news.words[i], news.floor, news.bound, news.given);
  for (std::size_t i = 0; i < incoming_.size(); ++i) {
    const auto [words, bytes] = news.taken[i];
    incoming_[i].link().acknowledge(news.last ? Link::everything : words,
                                    news.last ? infinity : news.floor.time, bytes);
  }
  // Relaxed: nothing is decided from it.
  control_->signals(worker_).reached.store(news.floor.time, std::memory_order_relaxed);

  // A worker with no links matters to the others only if its input bound can spoil a scan.
  const bool is_alone =
      outgoing_.empty() && incoming_.empty() && link_graph_->input_bounds().empty();
  if (!wakes_others_ || (is_alone && !news.last && remote_ == nullptr)) return;

  // Pairs with the fence in `Doorbell::arm`.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  if (news.last) control_->ring_all();
  for (std::size_t i = 0; i < outgoing_.size(); ++i) {
    const std::uint32_t to = outgoing_[i].link().to();
    const bool polls = observers_poll_ && to == link_graph_->observers();
    if (polls || to >= link_graph_->parties()) continue;
    // A receiver whose last look fell on this notice, half written, has missed earlier words too.
    Doorbell& bell = control_->signals(to).bell;
    if (news.words[i] > 0 || (bell.armed() && outgoing_[i].has_unread())) bell.ring();
  }
  wake_watchers(news.floor.time);
  if (remote_ != nullptr) remote_->forward(worker_, news.last);
}

void Mailbox::wake_watchers(Time floor) {
  control_->for_each_watcher([&](std::uint32_t other) {
    WorkerSignals& signals = control_->signals(other);
    if (other == worker_ || !signals.bell.armed()) return;
    const Interest::Kind interest = signals.interest;
    const Duration distance = link_graph_->distance(worker_, other);
    // While this worker could itself still send to it, no other news can free it.
    if (interest == Interest::Kind::any ||
        (interest == Interest::Kind::horizon && !distance.is_infinite() &&
         floor + distance >= signals.horizon.load())) {
      signals.bell.ring();
    }
  });
}

}  // namespace tactus::detail
