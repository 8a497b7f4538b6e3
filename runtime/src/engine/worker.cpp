// Moves parcels between a worker's outbox, cohorts and links, and keeps its failure.
#include "engine/worker.hpp"

#include <algorithm>
#include <tactus/error.hpp>

namespace tactus::detail {

Worker::Worker(std::uint32_t index, const Context& context)
    : index_{index},
      observes_{index == context.fabric->observers()},
      control_{context.control},
      max_message_bytes_{context.options->max_message_bytes},
      clock_{context.options->mode == Mode::predict},
      outbox_{pool_, max_message_bytes_},
      mailbox_{index, *context.fabric, *context.control, context.options->mode == Mode::logical} {
  std::vector<SendingEnd*> end_to(context.fabric->parties());
  for (SendingEnd& end : mailbox_.outgoing()) end_to[end.link().to()] = &end;
  std::vector<const ReceivingEnd*> end_from(context.fabric->parties());
  for (const ReceivingEnd& end : mailbox_.incoming()) end_from[end.link().from()] = &end;

  for (const CohortPlan& plan : context.plan->cohorts) {
    const std::vector<Atomic*>& models = context.models[destinations_.size()];
    if (plan.worker != index) {
      destinations_.push_back(
          {nullptr, end_to[plan.worker], plan.worker != context.fabric->observers()});
      continue;
    }
    Cohort::Setup setup{models, plan.leaves, context.inputs, &pool_, context.options->max_steps,
                        {},     observes_};
    if (context.options->mode != Mode::logical) {
      setup.meter.emplace(models.size(), clock_, *context.pace, lateness_);
    }
    std::vector<const ReceivingEnd*> links;
    links.reserve(plan.links.size());
    for (const std::uint32_t link : plan.links)
      links.push_back(end_from[context.plan->links[link].from]);
    destinations_.push_back({&teams_.emplace_back(std::move(setup), std::move(links)).cohort});
  }
}

template <class Work>
void Worker::guard(Work work) {
  try {
    work();
  } catch (const Fault& fault) {
    fault_ = fault;
  } catch (...) {
    fault_ = Fault{{present()}, true, none, nullptr, std::current_exception()};
  }
}

Turn Worker::turn() {
  Turn turn{Turn::Outcome::finished};
  if (!control_->stopping()) guard([&] { turn = advance(); });
  if (!fault_) return turn;

  // The others finish this instant, so that the earliest failure is found wherever it is.
  control_->end_by(fault_->tag.time + Duration::from_ns(1));
  dispatch(fault_->tag);
  mailbox_.leave(never, never);
  return turn;
}

void Worker::start() {
  guard([this] {
    for (Team& team : teams_) team.cohort.start();
  });
}

void Worker::begin_run() {
  for (ReceivingEnd& end : mailbox_.incoming()) end.forget_promise();
  publish();
}

void Worker::catch_up(Time time) {
  guard([&] {
    for (Team& team : teams_) {
      while (team.cohort.next().time < time) step(team.cohort);
    }
  });
}

void Worker::emit(Cohort& cohort) {
  outbox_.open();
  cohort.emit();
  dispatch(cohort.present());
}

void Worker::dispatch(Tag sent_in) {
  outbox_.close([&](std::uint32_t cohort, Duration delay, Parcel* parcel) {
    const Destination& destination = destinations_[cohort];
    if (destination.is_counted) sent_ += parcel->count;
    if (destination.here != nullptr) {
      destination.here->post(sent_in.delayed(delay), parcel);
    } else {
      destination.away->stage(sent_in.delayed(delay), cohort, *parcel);
      pool_.give_back(parcel);
    }
  });
}

void Worker::publish() {
  has_news_ = false;
  mailbox_.publish(floor(), bound());
}

bool Worker::receive() {
  bool received = false;
  for (ReceivingEnd& end : mailbox_.incoming()) {
    received |= end.receive(pool_, [this](std::uint32_t cohort, Tag tag, Parcel* parcel) {
      destinations_[cohort].here->post(tag, parcel);
    });
  }
  has_news_ |= received;
  return received;
}

Turn Worker::wind_down(Time end) {
  if (receive()) return {};
  publish_news();
  const auto is_past_end = [end](const ReceivingEnd& link) { return link.outlook().time >= end; };
  if (mailbox_.horizon().time < end && std::ranges::all_of(mailbox_.incoming(), is_past_end)) {
    mailbox_.survey();
  }
  if (mailbox_.horizon().time < end) {
    return {Turn::Outcome::idle, infinity, {Interest::Kind::horizon, end}};
  }
  mailbox_.leave(floor(), bound());
  return {Turn::Outcome::finished};
}

void Worker::publish_news() {
  if (!has_news_) return;
  publish();
  const auto is_full = [this](const SendingEnd& end) { return end.backlog() > max_message_bytes_; };
  if (pool_.bytes_in_use() > max_message_bytes_ ||
      std::ranges::any_of(mailbox_.outgoing(), is_full)) {
    throw Error{message_limit_cause(max_message_bytes_)};
  }
}

Tag Worker::floor() const {
  Tag least = never;
  for (const Team& team : teams_) least = std::min(least, team.cohort.need());
  return least;
}

Tag Worker::bound() const {
  Tag least = floor();
  for (const auto& [cohort, links] : teams_) {
    for (const ReceivingEnd* link : links) {
      // However late a message is, it is not delivered before the cohort's present.
      least = std::min(least, std::max(link->promise(), cohort.present()).next());
    }
  }
  return least;
}

Time Worker::present() const {
  Time latest;
  for (const Team& team : teams_) latest = std::max(latest, team.cohort.present().time);
  return latest;
}

void Worker::add_to(Report& report) const {
  WorkerReport& own = report.workers[index_];
  for (const Team& team : teams_) {
    team.cohort.add_to(report);
    own.models += team.cohort.size();
    own.transitions += team.cohort.transitions();
  }
  own.lateness = lateness_;
  report.lateness.merge(lateness_);
  report.messages.sent += sent_;
}

}  // namespace tactus::detail
