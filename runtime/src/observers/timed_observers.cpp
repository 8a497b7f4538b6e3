// Observers have no state that a late value could upset, so each value keeps its own time.
#include "observers/timed_observers.hpp"

namespace tactus::detail {
namespace {

Duration window_of_observers(const Context& context) {
  const Options& options = *context.options;
  return options.ordered_observers || options.mode == Mode::predict ? infinity : context.window;
}

}  // namespace

TimedObservers::TimedObservers(const Context& context, const ObserverList& list)
    : AgendaObservers{context, list},
      pace_{context.pace},
      window_{*context.plan, index(), mailbox(), *context.pace, window_of_observers(context)},
      has_outside_input_{!context.link_graph->input_bounds().empty()},
      number_{static_cast<std::uint32_t>(context.plan->locations.size())} {
  if (context.max_recorded_bytes) recorder_.emplace(context, *context.max_recorded_bytes);
}

Turn TimedObservers::advance() {
  publish_news();
  // The clock is read before the links, or a stall between the two could close a window unseen.
  const WallTime now = clock().now();
  receive();
  const Tag step = floor();
  if (const Time end = control().end(); step.time >= end) return wind_down(end);

  Turn wait{Turn::Outcome::idle};
  if (step.time >= control().until()) return has_news() ? Turn{} : wait;
  wait.due = pace_->wall(step.time);
  if (wait.due <= now) {
    window_.forget(0);
    freed_.clear();
    const bool is_held = window_.hold(0, step.next(), true);
    if (is_held) wait.due = window_.let_go(now, freed_);
    if (!is_held || !freed_.empty()) {
      show_next();
      return {};
    }
    wait.interest.kind = Interest::Kind::any;
    // Where a worker takes outside input, the clock alone can free a step.
    if (const WallTime passed = pace_->wall(step.time + Duration::from_ns(1));
        has_outside_input_ && passed > now)
      wait.due = std::min(wait.due, passed);
  }
  // Until it is published, what was received counts as in transit and may have spoilt a scan.
  return has_news() ? Turn{} : wait;
}

void TimedObservers::show_next() {
  const std::span<const PendingMessage> values = take_next();
  if (recorder_) {
    history_.add(values.front().tag, values.size());
    recorded_step_ = std::max(values.front().tag, recorded_step_.next());
    for (const PendingMessage& value : values)
      recorder_->note_message(number_, recorded_step_, value);
  }
  show(values);
}

void TimedObservers::add_to(RecordedRun& recorded) const {
  if (!recorder_) return;
  recorder_->add_entries(recorded);
  recorded.models[number_].history = history_.ending_at(infinity);
  agenda().for_each_with_tag([&](Tag tag, MessageBlock& block) {
    block.for_each(
        [&](const Envelope& value) { withhold(recorded, number_, recorded_step_, tag, value); });
  });
}

}  // namespace tactus::detail
