// Moves blocks between a worker's outbox, models and links, and keeps its failure.
#include "worker/worker.hpp"

#include <algorithm>
#include <stdexcept>
#include <tactus/error.hpp>

namespace tactus::detail {

Worker::Worker(std::uint32_t index, const Context& context)
    : index_{index},
      observes_{index == context.link_graph->observers()},
      control_{context.control},
      max_message_bytes_{context.options->max_message_bytes},
      clock_{context.options->mode == Mode::predict},
      outbox_{pool_, max_message_bytes_},
      mailbox_{index, *context.link_graph, *context.control, *context.pace, *context.options,
               pool_, context.remote},
      end_to_(2 * std::size_t{context.link_graph->numbering().parties()}),
      leads_to_observers_(end_to_.size()),
      remote_{context.remote},
      chains_{context.chains} {
  if (remote_ != nullptr)
    tell_outside_horizon_every(
        Pace{{}, {}, context.options->speed}.model(RemoteLinks::longest_sleep));
  for (SendingEnd& end : mailbox_.outgoing())
    end_to_[context.link_graph->numbering().exit(end.link().to(), end.link().is_urgent())] = &end;
  for (unsigned rank = 0; rank < context.link_graph->numbering().ranks; ++rank)
    leads_to_observers_[context.link_graph->numbering().observers_of(rank)] = 1;
  if (context.activities[index].empty()) return;
  const Pace* const real_pace = context.options->mode == Mode::realtime ? context.pace : nullptr;
  activities_ = std::make_unique<Activities>(Activities::Setup{
      context.activities[index], context.pool, real_pace, control_, index,
      context.options->mode == Mode::predict && context.options->charge_activities});
}

/// From a handler.
const Fault& Worker::keep_fault() {
  try {
    throw;
  } catch (const Fault& fault) {
    return fault_.emplace(fault);
  } catch (...) {
    return fault_.emplace(Fault{{present()}, true, none, nullptr, std::current_exception()});
  }
}

template <class Work>
void Worker::guard(Work work) {
  try {
    work();
  } catch (...) {
    keep_fault();
  }
}

Turn Worker::turn() {
  try {
    return control_->stopping() ? Turn{Turn::Outcome::finished} : advance();
  } catch (...) {
    return leave_after(keep_fault());
  }
}

Turn Worker::leave_after(const Fault& fault) {
  // The others finish this instant, so that the earliest failure is found wherever it is.
  control_->end_by(fault.tag.time + Duration::from_ns(1));
  dispatch(fault.tag);
  const Turn turn = after_fault();
  mailbox_.publish(never, never, true);
  return turn;
}

void Worker::admit(const AnyMessage& message, std::span<const InputTarget> targets, Tag tag) {
  for (const InputTarget& target : targets) {
    open_outbox();
    message({&outbox_.writer(target.worker, {}), target.address});
    dispatch(tag.delayed(target.delay));
  }
}

bool Worker::post_activity() {
  const std::optional<Activities::Delivery> delivery = activities_->take();
  if (!delivery) return false;
  const InputTarget target{index_, delivery->address, {}};
  admit(delivery->message, {&target, 1}, delivery->tag);
  return true;
}

void Worker::start() {
  guard([this] { start_models(); });
}

void Worker::begin_run(Time /*from*/) {
  for (ReceivingEnd& end : mailbox_.incoming()) end.forget_promise();
  publish();
}

void Worker::catch_up(Time time) {
  guard([&] { take_steps_before(time); });
}

void Worker::dispatch(Tag sent_in) {
  outbox_.close([&](std::uint32_t to, Duration delay, MessageBlock* block) {
    send(to, sent_in.delayed(delay), block);
  });
}

void Worker::send(std::uint32_t to, Tag arrival, MessageBlock* block) {
  if (to == probe_exit) [[unlikely]] {
    chains_->note_sends(index_, arrival, *block);
    block->release_boxes();
    pool_.give_back(block);
    return;
  }
  if (leads_to_observers_[to] == 0) {
    sent_ += block->count;
    if (outlook_writer_ != nullptr) outlook_writer_->count_sent(to, arrival, *block);
  }
  if (to == index_) {
    post(arrival, block);
    return;
  }
  if (SendingEnd* const end = end_to_[to]) {
    is_backlog_due_ |= end->stage(arrival, *block);
    has_traffic_ = true;
  } else if (!stage_without_link(to, arrival, *block)) {
    is_backlog_due_ = has_overfilled_ = true;
  }
  pool_.give_back(block);
}

bool Worker::stage_without_link(std::uint32_t /*to*/, Tag /*arrival*/, MessageBlock& /*block*/) {
  throw std::logic_error{"a route leads where no link does"};
}

void Worker::publish() { announce(floor()); }

void Worker::announce(Tag floor) {
  has_traffic_ = false;
  published_floor_ = floor;
  if (!outside_stride_) {
    mailbox_.publish(floor, bound(floor));
    return;
  }
  outside_news_due_ = outside_horizon_ + *outside_stride_;
  mailbox_.publish(std::min(floor, Tag{outside_horizon_}), bound(floor));
}

bool Worker::receive() {
  if (remote_ != nullptr) remote_->poll(index_);
  bool received = false;
  for (ReceivingEnd& end : mailbox_.incoming()) {
    received |= end.receive(pool_, [this](Tag tag, MessageBlock* block) { post(tag, block); });
  }
  has_traffic_ |= received;
  return received;
}

Turn Worker::wind_down(Time end) {
  if (receive()) return {};
  publish_news();
  const auto is_past_end = [end](const ReceivingEnd& link) { return link.outlook().time >= end; };
  if (mailbox_.horizon().time < end && std::ranges::all_of(mailbox_.incoming(), is_past_end)) {
    mailbox_.scan();
  }
  if (mailbox_.horizon().time < end) {
    return {Turn::Outcome::idle, infinity, {Interest::Kind::horizon, end}};
  }
  mailbox_.publish(floor(), bound(floor()), true);
  return {Turn::Outcome::finished};
}

void Worker::publish_news() {
  const Tag least = floor();
  if (!has_news(least)) return;
  announce(least);
  if (!has_room()) refuse_messages();
  check_pool();
}

bool Worker::check_backlog() {
  is_backlog_due_ = false;
  const auto is_full = [this](const SendingEnd& end) { return end.backlog() > max_message_bytes_; };
  return !has_overfilled_ && std::ranges::none_of(mailbox_.outgoing(), is_full);
}

void Worker::refuse_messages() const { throw Error{message_limit_cause(max_message_bytes_)}; }

Tag Worker::bound(Tag floor) const {
  return std::min({floor, mailbox_.horizon().next(), Tag{outside_horizon_}});
}

void Worker::add_to(Report& report) const {
  report.messages.sent += sent_;
  report.messages.late += late_;
  report.outside_inputs += outside_inputs_;
  if (activities_) activities_->add_to(report);
}

}  // namespace tactus::detail
