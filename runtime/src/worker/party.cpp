// A party's notices, and its failure.
#include "worker/party.hpp"

#include <algorithm>
#include <tactus/error.hpp>

#include "events/outbox.hpp"

namespace tactus::detail {

Party::Party(std::uint32_t index, const Context& context)
    : index_{index},
      control_{context.control},
      max_message_bytes_{context.options->max_message_bytes},
      clock_{context.options->mode == Mode::predict},
      mailbox_{index, *context.link_graph, *context.control, *context.pace, *context.options,
               pool_, context.remote},
      end_to_(2 * std::size_t{context.link_graph->numbering().parties()}),
      remote_{context.remote} {
  if (remote_ != nullptr)
    tell_outside_horizon_every(
        Pace{{}, {}, context.options->speed}.model(RemoteLinks::longest_sleep));
  for (SendingEnd& end : mailbox_.outgoing())
    end_to_[context.link_graph->numbering().exit(end.link().to(), end.link().is_urgent())] = &end;
}

/// From a handler.
const Fault& Party::keep_fault() {
  try {
    throw;
  } catch (const Fault& fault) {
    return fault_.emplace(fault);
  } catch (...) {
    return fault_.emplace(Fault{{present()}, true, no_model, nullptr, std::current_exception()});
  }
}

Turn Party::turn() {
  try {
    return control_->stopping() ? Turn{Turn::Outcome::halted} : advance();
  } catch (...) {
    const Fault& fault = keep_fault();
    // The others finish this instant, so that the earliest failure is found wherever it is.
    control_->end_by(fault.tag.time + Duration::from_ns(1));
    const Turn turn = leave_after(fault);
    mailbox_.publish(never, never, true);
    return turn;
  }
}

void Party::begin_run(Time /*from*/) {
  for (ReceivingEnd& end : mailbox_.incoming()) end.forget_promise();
  publish();
}

void Party::publish() { announce(floor()); }

void Party::announce(Tag floor) {
  has_traffic_ = false;
  published_floor_ = floor;
  if (!outside_stride_) {
    mailbox_.publish(floor, bound(floor));
    return;
  }
  outside_news_due_ = outside_horizon_ + *outside_stride_;
  mailbox_.publish(std::min(floor, Tag{outside_horizon_}), bound(floor));
}

bool Party::receive() {
  if (remote_ != nullptr) remote_->poll(index_);
  bool received = false;
  for (ReceivingEnd& end : mailbox_.incoming()) {
    received |= end.receive(pool_, [this](Tag tag, MessageBlock* block) { post(tag, block); });
  }
  has_traffic_ |= received;
  return received;
}

Turn Party::await_horizon(Tag need) {
  const bool received = receive();
  if (need <= mailbox_.horizon()) return {};
  publish_news();
  if (received) return {};

  // A scan reads every link, so it is left until no neighbour is going to bring news by itself.
  const auto is_idle = [need](const ReceivingEnd& link) {
    return link.outlook() >= need && !link.will_renew(need);
  };
  if (std::ranges::all_of(mailbox_.incoming(), is_idle) && mailbox_.scan() &&
      need <= mailbox_.horizon())
    return {};
  return {Turn::Outcome::idle, infinity, {Interest::Kind::horizon, need.time}};
}

Turn Party::wind_down(Time end) {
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

void Party::publish_news() {
  const Tag least = floor();
  if (!has_news(least)) return;
  announce(least);
  if (!has_room()) refuse_messages();
  check_pool();
}

bool Party::check_backlog() {
  is_backlog_due_ = false;
  const auto is_full = [this](const SendingEnd& end) { return end.backlog() > max_message_bytes_; };
  return !has_overfilled_ && std::ranges::none_of(mailbox_.outgoing(), is_full);
}

void Party::refuse_messages() const { throw Error{message_limit_cause(max_message_bytes_)}; }

Tag Party::bound(Tag floor) const {
  return std::min({floor, mailbox_.horizon().next(), Tag{outside_horizon_}});
}

}  // namespace tactus::detail
