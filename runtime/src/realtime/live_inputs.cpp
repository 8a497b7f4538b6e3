// The input bound changes only between two notices: the first makes the change true, and the second
// wakes those whose scan it spoilt.
#include "realtime/live_inputs.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// An inlet waits while its receiver has this many messages to take first, so that a flood stays in
/// its queue.
constexpr std::size_t max_backlog = 256;

}  // namespace

LiveInputs::LiveInputs(Worker& worker, const Context& context, std::span<Task> tasks)
    : worker_{&worker},
      pace_{context.pace},
      window_{context.window},
      input_bound_{&context.link_graph->input_bound(worker.index())} {
  for (const InletRoute& route : context.inlet_routes) {
    for (const InputTarget& target : route.targets) {
      if (target.worker == worker.index())
        tasks[target.address.model].gathers |= route.queue->options().gather;
    }
    if (route.home() != worker.index()) continue;
    const Task* const first =
        route.targets.empty() ? nullptr : &tasks[route.targets[0].address.model];
    sources_.push_back({&route, first, {}, {}, {}, {}});
    route.queue->ring_for(worker.index());
  }
}

void LiveInputs::begin_run(Time from) {
  from_ = from;
  is_open_ = true;
  input_bound_->set(InputBound::State::open);
  worker_->expect_outside_input_from(from);
}

void LiveInputs::reopen() {
  if (is_open_ || !is_live()) return;
  is_open_ = true;
  input_bound_->set(InputBound::State::open);
  worker_->expect_outside_input_from(std::max(pace_->model(monotonic_now()), from_));
}

WallTime LiveInputs::take_in(WallTime until) {
  WallTime now = monotonic_now();
  if (!is_open_) return now;
  Activities* const activities = worker_->activities();
  const auto unreached = [&] { return std::max(pace_->model(now) + Duration::from_ns(1), from_); };

  if (fetch(now < until) || (activities != nullptr && activities->have_ended())) {
    const bool is_strict = window_.is_infinite();
    if (is_strict) input_bound_->set(InputBound::State::taking);
    now = monotonic_now();
    const Time earliest = is_strict ? unreached() : from_;
    for (Source& source : sources_) admit(source, earliest);
    if (activities != nullptr) activities->collect(earliest);
    if (is_strict) set_input_bound(InputBound::State::open);
  }
  is_open_ = is_live();
  worker_->expect_outside_input_from(is_open_ ? unreached() : infinity);
  if (!is_open_) set_input_bound(InputBound::State::closed);
  return now;
}

bool LiveInputs::fetch(bool takes) {
  bool has_any = false;
  for (Source& source : sources_) {
    const auto pending = source.receiver != nullptr ? source.receiver->inputs.all()
                                                    : std::span<const PendingInputs::Message>{};
    source.fetched = {};
    source.more_from = infinity;
    if (!takes || (pending.size() > max_backlog && pending[max_backlog].tag <= source.due))
      continue;
    source.fetched = source.route->queue->take(source.buffer);
    source.more_from =
        source.fetched.empty() ? source.route->queue->held_since() : source.fetched.back().stamp;
    has_any |= !source.fetched.empty();
  }
  return has_any;
}

bool LiveInputs::may_have_more(Time end) const {
  return is_open_ && std::ranges::any_of(sources_, [&](const Source& source) {
           return !source.more_from.is_infinite() && pace_->model(source.more_from) < end;
         });
}

bool LiveInputs::is_live() const {
  return (worker_->activities() != nullptr && worker_->activities()->are_running()) ||
         std::ranges::any_of(sources_,
                             [](const Source& source) { return source.route->queue->is_live(); });
}

void LiveInputs::admit(Source& source, Time earliest) {
  for (Arrival& arrival : source.fetched) {
    const Time came = std::max(pace_->model(arrival.stamp), earliest);
    const Tag wanted{arrival.time.value_or(Time{})};
    if (!arrival.time || *arrival.time < came) source.last = std::max(join(source, came), wanted);
    // Never before an input that went at once, which may be the same thread's last.
    const Tag tag = std::max(source.last, wanted);
    worker_->admit(arrival.message, source.route->targets, tag);
    if (source.receiver != nullptr) source.due = tag.delayed(source.route->targets[0].delay);
    if (arrival.time && tag.time > wanted.time) worker_->count_late(source.route->targets.size());
    arrival.message = nullptr;
  }
  if (!source.route->is_forwarded) worker_->count_outside_inputs(source.fetched.size());
}

/// The step of the receiver's latest instant, if `time` is in its window or before it.
Tag LiveInputs::join(const Source& source, Time time) const {
  Tag latest = source.last;
  if (const Task* const task = source.receiver) {
    latest = std::max(latest, task->is_open ? task->present : task->present.next());
    const std::span pending = task->inputs.all();
    const auto later = std::ranges::partition_point(pending, [&](const auto& message) {
      return pace_->wall(message.tag.time) <= pace_->wall(time) + window_;
    });
    if (later != pending.begin()) latest = std::max(latest, later[-1].tag);
    if (task->timer.time <= time) latest = std::max(latest, task->timer);
  }
  const bool joins = !window_.is_infinite() && latest.time >= from_ &&
                     pace_->wall(time) <= pace_->wall(latest.time) + window_;
  return joins ? latest : std::max(latest, Tag{time});
}

void LiveInputs::set_input_bound(InputBound::State state) {
  worker_->publish();
  input_bound_->set(state);
  worker_->publish();
}

}  // namespace tactus::detail
