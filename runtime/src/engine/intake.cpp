// The door changes only between two notices: the first makes the change true, and the second wakes
// those whose survey it spoilt.
#include "engine/intake.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// An inlet waits while its receiver has this many letters, so that a flood stays in its queue.
constexpr std::size_t max_backlog = 256;

}  // namespace

Intake::Intake(Worker& worker, const Context& context, std::span<Task> tasks)
    : worker_{&worker},
      pace_{context.pace},
      window_{context.window},
      door_{&context.fabric->door(worker.index())} {
  for (const Feed& feed : context.feeds) {
    for (const Target& target : feed.targets) {
      if (target.worker == worker.index())
        tasks[target.address.model].gathers |= feed.queue->options().gather;
    }
    if (feed.home() != worker.index()) continue;
    const Task* const first =
        feed.targets.empty() ? nullptr : &tasks[feed.targets[0].address.model];
    sources_.push_back({&feed, first, {}, {}, {}});
    feed.queue->ring_for(worker.index());
  }
}

void Intake::begin_run(Time from) {
  from_ = from;
  is_open_ = true;
  door_->set(Door::State::open);
  worker_->expect_outside_input_from(from);
}

void Intake::reopen() {
  if (is_open_ || !is_live()) return;
  is_open_ = true;
  door_->set(Door::State::open);
  worker_->expect_outside_input_from(std::max(pace_->model(monotonic_now()), from_));
}

WallTime Intake::take_in() {
  WallTime now = monotonic_now();
  if (!is_open_) return now;
  Activities* const activities = worker_->activities();
  const auto unreached = [&] { return std::max(pace_->model(now) + Duration::from_ns(1), from_); };

  if (fetch() || (activities != nullptr && activities->have_ended())) {
    const bool is_strict = window_.is_infinite();
    if (is_strict) door_->set(Door::State::taking);
    now = monotonic_now();
    const Time earliest = is_strict ? unreached() : from_;
    for (Source& source : sources_) admit(source, earliest);
    if (activities != nullptr) activities->collect(earliest);
    if (is_strict) set_door(Door::State::open);
  }
  is_open_ = is_live();
  worker_->expect_outside_input_from(is_open_ ? unreached() : infinity);
  if (!is_open_) set_door(Door::State::closed);
  return now;
}

bool Intake::fetch() {
  bool has_any = false;
  for (Source& source : sources_) {
    const bool is_behind =
        source.receiver != nullptr && source.receiver->tray.all().size() > max_backlog;
    source.fetched = is_behind ? std::span<Arrival>{} : source.feed->queue->take(source.buffer);
    has_any |= !source.fetched.empty();
  }
  return has_any;
}

bool Intake::may_have_more(Time end) const {
  return is_open_ && std::ranges::any_of(sources_, [&](const Source& source) {
           return !source.fetched.empty() && pace_->model(source.fetched.back().stamp) < end;
         });
}

bool Intake::is_live() const {
  return (worker_->activities() != nullptr && worker_->activities()->are_running()) ||
         std::ranges::any_of(sources_,
                             [](const Source& source) { return source.feed->queue->is_live(); });
}

void Intake::admit(Source& source, Time earliest) {
  for (Arrival& arrival : source.fetched) {
    const Time came = std::max(pace_->model(arrival.stamp), earliest);
    const Tag wanted{arrival.time.value_or(Time{})};
    if (!arrival.time || *arrival.time < came) source.last = std::max(join(source, came), wanted);
    // Never before an input that went at once, which may be the same thread's last.
    const Tag tag = std::max(source.last, wanted);
    worker_->admit(arrival.cargo, source.feed->targets, tag);
    if (arrival.time && tag.time > wanted.time) worker_->count_late(source.feed->targets.size());
    arrival.cargo = nullptr;
  }
  worker_->count_outside_inputs(source.fetched.size());
}

/// The step of the receiver's latest instant, if `time` is in its window or before it.
Tag Intake::join(const Source& source, Time time) const {
  Tag latest = source.last;
  if (const Task* const task = source.receiver) {
    latest = std::max(latest, task->is_open ? task->present : task->present.next());
    if (!task->tray.empty()) latest = std::max(latest, task->tray.all().back().tag);
    if (task->timer.time <= time) latest = std::max(latest, task->timer);
  }
  const bool joins = !window_.is_infinite() && latest.time >= from_ &&
                     pace_->wall(time) <= pace_->wall(latest.time) + window_;
  return joins ? latest : std::max(latest, Tag{time});
}

void Intake::set_door(Door::State state) {
  worker_->publish();
  door_->set(state);
  worker_->publish();
}

}  // namespace tactus::detail
