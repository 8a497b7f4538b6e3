// The messages end up in an order that owes nothing to the workers.
#include "checkpoint/snapshot_builder.hpp"

#include <algorithm>

#include "plan/components.hpp"

namespace tactus::detail {

SnapshotBuilder::SnapshotBuilder(Coupled& top, const Options& options,
                                 std::span<InputPort* const> inputs,
                                 std::span<const OutputPort* const> observed)
    : options_{&options}, inputs_{inputs}, observed_{observed} {
  const auto is_atomic = [](const Component* model) { return Access::identity(*model).is_atomic; };
  const auto models =
      static_cast<std::size_t>(std::ranges::count_if(number_components(top), is_atomic));
  snapshot_.timers.resize(models);
  snapshot_.warm_up = options.warm_up;
  if (options.mode == Mode::logical) return;
  snapshot_.tasks.resize(models);
  snapshot_.worker_of.resize(models);
  snapshot_.speed = options.speed;
}

void SnapshotBuilder::set_time(Time now, Time first_unhandled) {
  snapshot_.now = now;
  snapshot_.first_unhandled = first_unhandled;
}

/// What is pending is counted again by the engine that takes it over.
void SnapshotBuilder::add_counts(const Report& report) {
  Snapshot::Counts& counts = snapshot_.counts;
  counts = {report.transitions, report.messages,   report.mandatory,      report.optional,
            report.terminated,  report.activities, report.outside_inputs, report.structure};
  counts.messages.sent -= std::exchange(counts.messages.pending, 0);
  counts.activities.pending = 0;
}

void SnapshotBuilder::add_worker(Worker& worker) {
  worker_ = worker.index();
  worker.add_to(*this);
  if (worker.activities() == nullptr) return;
  for (auto& [port, pending] : worker.activities()->pending()) {
    // Work that has ended on the real clock has no time yet.
    if (options_->mode == Mode::realtime)
      pending.alarm = std::max(pending.alarm, Tag{snapshot_.now});
    snapshot_.activities.push_back({PortNumber::of(*port), std::move(pending)});
  }
}

void SnapshotBuilder::add_progress(ModelId id, TaskProgress progress) {
  snapshot_.tasks[id] = std::move(progress);
  snapshot_.worker_of[id] = worker_;
}

void SnapshotBuilder::add_message(Tag tag, const Envelope& envelope, const InputPort* port) {
  const auto [model, input, source, bytes, boxed, is_shared] = envelope.address;
  if (source == from_script && tag.time >= snapshot_.first_unhandled) return;
  Snapshot::Message message{tag, {}, none, source, MessageCopy{envelope}};
  if (input < observed_.size()) {
    message.port = PortNumber::of(*observed_[input]);
    message.observer =
        static_cast<std::uint32_t>(std::ranges::count(observed_.first(input), observed_[input]));
  } else {
    message.port = PortNumber::of(port != nullptr ? *port : *inputs_[input]);
  }
  snapshot_.messages.push_back(std::move(message));
}

void SnapshotBuilder::add_in_transit(InTransit where, Tag tag, const Envelope& envelope) {
  add_message(tag, envelope, nullptr);
  snapshot_.messages.back().in_transit = where;
}

Snapshot SnapshotBuilder::finish() {
  // It also survives senders that are removed.
  std::ranges::stable_sort(snapshot_.messages, {}, [](const Snapshot::Message& message) {
    return std::tuple{message.tag, message.source, message.observer != none,
                      message.observer == none ? message.port : PortNumber{}};
  });
  // A replay has no schedulers to go on with.
  if (snapshot_.cores.empty()) snapshot_.worker_of.clear();
  // A model that is added may send in the first step of `now`, though others came to rest in it.
  if (options_->anchor == Anchor::schedule && !snapshot_.has_backlog()) {
    for (TaskProgress& task : snapshot_.tasks)
      task.present = std::min(task.present, Tag{snapshot_.now, -1});
  }
  return std::move(snapshot_);
}

}  // namespace tactus::detail
