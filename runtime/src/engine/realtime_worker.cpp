// The window of an instant opens when the instant is due. A phase waits for a link only while the
// link could still bring a message that must come first, and the window of that message's instant
// is open. So a worker that has stalled for longer than the window is not waited for at all, and
// with an infinite window this is the logical mode's rule.
//
// Of the phases that may go, the earliest goes first. A cohort can only send to one that is reached
// by at least the same links, which must wait at least as long, so no local message is ever late
// unless a remote one was.
#include "engine/realtime_worker.hpp"

#include <algorithm>
#include <utility>

namespace tactus::detail {

RealtimeWorker::RealtimeWorker(std::uint32_t index, const Context& context)
    : Worker{index, context}, pace_{context.pace}, window_{context.options->window} {}

Turn RealtimeWorker::advance() {
  publish_news();
  // The clock is read before the links, or a stall between the two could close a window unseen.
  const WallTime now = clock().now();
  const bool received = receive();
  const bool is_current = refresh_promises(now);

  const auto order = [](const Cohort& cohort) {
    return std::pair{cohort.next(), cohort.is_open()};
  };
  const Time end = control().end();
  Cohort* first = nullptr;
  Turn wait{Turn::Outcome::idle};
  bool has_work = false;
  for (Team& team : teams()) {
    const Time time = team.cohort.next().time;
    if (time >= end) continue;
    has_work = true;
    if (const WallTime release = pace_->wall(time); release > now) {
      wait.due = std::min(wait.due, release);
    } else if (const WallTime closes = window_closes(team, is_current); closes > now) {
      wait.due = std::min(wait.due, closes);
      wait.interest.kind = Interest::Kind::any;
    } else if (first == nullptr || order(team.cohort) < order(*first)) {
      first = &team.cohort;
    }
  }

  if (first != nullptr) {
    step(*first);
    if (!first->is_open()) {
      max_lag_ = std::max(max_lag_, clock().now() - pace_->wall(first->present().time));
    }
    return {};
  }
  // Until it is acknowledged, what was received counts as in transit and may have spoilt the
  // survey.
  if (received) return {};
  if (!has_work) wait = wind_down(end);
  if (wait.outcome == Turn::Outcome::idle) wait.due = std::min(wait.due, next_mail(now));
  return wait;
}

/// An idle neighbour's bound grows old without its being behind, so a survey must renew it before a
/// window is judged by it. That is done once for all cohorts, which must all see the same promises.
/// Returns false if the survey failed.
bool RealtimeWorker::refresh_promises(WallTime now) {
  for (const auto& [cohort, links] : teams()) {
    for (const ReceivingEnd* link : links) {
      if (link->promise() < std::min(cohort.need(), link->outlook()) &&
          pace_->wall(cohort.next().time) <= now) {
        return mailbox().survey();
      }
    }
  }
  return true;
}

/// When the team's next phase goes ahead if no more is heard.
WallTime RealtimeWorker::window_closes(const Team& team, bool is_current) const {
  const Tag need = team.cohort.need();
  WallTime closes;
  for (const ReceivingEnd* link : team.links) {
    if (link->promise() >= need) continue;
    const Time awaited = is_current ? link->promise().time : std::min(link->outlook(), need).time;
    closes = std::max(closes, pace_->wall(awaited) + window_);
  }
  return closes;
}

/// When a neighbour's next event could bring a message, so as to be awake for it.
WallTime RealtimeWorker::next_mail(WallTime now) {
  WallTime first = infinity;
  if (observes()) return first;
  for (const ReceivingEnd& link : mailbox().incoming()) {
    const WallTime expected = pace_->wall(link.outlook().time);
    if (expected > now) first = std::min(first, expected);
  }
  return first;
}

void RealtimeWorker::add_to(Report& report) const {
  Worker::add_to(report);
  report.max_lag = std::max(report.max_lag, max_lag_);
}

}  // namespace tactus::detail
