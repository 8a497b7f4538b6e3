// A model that has been added since a snapshot has no ordinal, which is how it is known for new.
#include "run/handover.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "dynamic/executive.hpp"
#include "plan/components.hpp"

namespace tactus::detail {
namespace {

class Collector final : public SnapshotWriter {
 public:
  Collector(Snapshot& snapshot, std::span<InputPort* const> inputs, const Observers& observers)
      : snapshot_{&snapshot}, inputs_{inputs}, observed_{observers.ports()} {}

  void add_timer(std::uint32_t rank, const Timer& timer) override {
    if (rank != none) snapshot_->timers[rank] = timer;
  }

  void add_message(Tag tag, const Envelope& envelope, const InputPort* port) override {
    const auto [model, input, source, bytes, boxed, is_shared] = envelope.address;
    if (source == from_script) return;
    Snapshot::Message message{
        std::max(tag, Tag{snapshot_->now}), {}, none, source, MessageCopy{envelope}};
    if (input < observed_.size()) {
      message.port = PortNumber::of(*observed_[input]);
      message.observer =
          static_cast<std::uint32_t>(std::ranges::count(observed_.first(input), observed_[input]));
    } else {
      message.port = PortNumber::of(port != nullptr ? *port : *inputs_[input]);
    }
    snapshot_->messages.push_back(std::move(message));
  }

 private:
  Snapshot* snapshot_;
  std::span<InputPort* const> inputs_;
  std::span<const OutputPort* const> observed_;
};

/// What is pending is counted again by the engine that takes it over.
Snapshot::Counts settled_counts(const Report& report) {
  Snapshot::Counts counts{report.transitions,    report.messages,   report.mandatory,
                          report.optional,       report.terminated, report.activities,
                          report.outside_inputs, report.structure};
  counts.messages.sent -= std::exchange(counts.messages.pending, 0);
  counts.activities.pending = 0;
  return counts;
}

/// An address alone could be that of a newer model.
using ModelKey = std::pair<const Component*, std::uint32_t>;

ModelKey model_key(const Component& model) { return {&model, Access::identity(model).ordinal}; }

/// The keys of the models that own some ports, which stay good when those have gone.
template <class Items, class PortOf>
std::vector<ModelKey> owners_of(const Items& items, PortOf port_of) {
  std::vector<ModelKey> keys;
  keys.reserve(items.size());
  for (const auto& item : items) keys.push_back(model_key(port_of(item).owner()));
  return keys;
}

/// Children that came or went with their parent are not counted apart.
std::set<ModelKey> children_of_both(const std::map<ModelKey, ModelKey>& parents,
                                    const std::map<ModelKey, ModelKey>& others) {
  std::set<ModelKey> lacking;
  for (const auto& [model, parent] : parents) {
    if (!others.contains(model) && others.contains(parent)) lacking.insert(model);
  }
  return lacking;
}

std::map<ModelKey, ModelKey> parents_in(Coupled& top) {
  std::map<ModelKey, ModelKey> parents;
  for (const Component* model : components_of(top))
    parents[model_key(*model)] =
        model == &top ? ModelKey{} : model_key(*Access::identity(*model).parent);
  return parents;
}

void drop_work_of_removed(Snapshot& snapshot, const std::map<ModelKey, ModelKey>& present) {
  std::set<std::uint32_t> ordinals;
  for (const auto& [model, parent] : present) ordinals.insert(model.second);
  std::erase_if(snapshot.messages, [&](const Snapshot::Message& message) {
    const bool is_gone = !ordinals.contains(message.port.model);
    if (is_gone && message.observer == none) ++snapshot.counts.structure.undelivered;
    return is_gone;
  });
  snapshot.counts.activities.cancelled += std::erase_if(
      snapshot.activities,
      [&](const Snapshot::Activity& activity) { return !ordinals.contains(activity.port.model); });
}

}  // namespace

Snapshot take_snapshot(Coupled& top, const Report& report,
                       std::span<const std::unique_ptr<Worker>> workers,
                       std::span<InputPort* const> inputs, const Observers& observers) {
  Snapshot snapshot;
  snapshot.now = report.now;
  snapshot.counts = settled_counts(report);
  for (Component* model : number_components(top)) {
    if (Access::identity(*model).is_atomic) snapshot.timers.emplace_back();
  }
  Collector collector{snapshot, inputs, observers};
  for (const auto& worker : workers) {
    worker->add_to(collector);
    if (worker->activities() == nullptr) continue;
    for (auto& [port, pending] : worker->activities()->pending()) {
      pending.alarm = std::max(pending.alarm, Tag{snapshot.now});
      snapshot.activities.push_back({PortNumber::of(*port), std::move(pending)});
    }
  }
  // The order then owes nothing to the workers, and survives senders that are removed.
  std::ranges::stable_sort(snapshot.messages, {}, [](const Snapshot::Message& message) {
    return std::tuple{message.tag, message.source, message.observer != none,
                      message.observer == none ? message.port : PortNumber{}};
  });
  return snapshot;
}

void change_structure(Coupled& top, Attachments& attachments, const std::function<void()>& change) {
  const auto before = parents_in(top);
  const auto observed = owners_of(attachments.observers.ports(),
                                  [](const Port* port) -> const Port& { return *port; });
  const auto scripted = owners_of(
      attachments.script, [](const ScriptedInput& input) -> const Port& { return *input.port; });
  const auto inlets =
      owners_of(attachments.inlets, [](const auto& inlet) -> const Port& { return inlet->port(); });

  const auto tidy_up = [&] {
    const auto after = parents_in(top);
    for (std::size_t i = observed.size(); i-- > 0;) {
      if (!after.contains(observed[i])) attachments.observers.remove(i);
    }
    for (std::size_t i = 0; i < inlets.size(); ++i) {
      if (!after.contains(inlets[i])) std::exchange(attachments.inlets[i], nullptr)->abandon();
    }
    std::erase(attachments.inlets, nullptr);
    Snapshot* const snapshot = attachments.resumed ? &*attachments.resumed : nullptr;
    for (std::size_t i = 0; i < scripted.size(); ++i) {
      if (after.contains(scripted[i])) continue;
      attachments.script[i].port = nullptr;
      if (snapshot != nullptr && attachments.script[i].time >= snapshot->now)
        ++snapshot->counts.structure.undelivered;
    }
    std::erase_if(attachments.script,
                  [](const ScriptedInput& input) { return input.port == nullptr; });
    std::erase_if(attachments.first_states, [&after](const auto& entry) {
      const auto found = after.lower_bound({entry.first, 0});
      return found == after.end() || found->first.first != entry.first;
    });
    if (snapshot == nullptr) return;
    snapshot->counts.structure.added += children_of_both(after, before).size();
    snapshot->counts.structure.removed += children_of_both(before, after).size();
    drop_work_of_removed(*snapshot, after);
  };
  try {
    change();
  } catch (...) {
    tidy_up();
    throw;
  }
  tidy_up();
}

void hand_counts_over(Coupled& top) {
  for (Component* component : components_of(top)) {
    Atomic* const model = Access::as_atomic(*component);
    if (Executive* const executive = model != nullptr ? Executive::of(*model) : nullptr)
      executive->forget_counts();
  }
}

void prepare_to_resume(Coupled& top, Attachments& attachments, bool needs_first_states) {
  if (!attachments.resumed) return;
  Snapshot& snapshot = *attachments.resumed;
  for (Component* component : components_of(top)) {
    Atomic* const model = Access::as_atomic(*component);
    if (model == nullptr) continue;
    if (snapshot.timer_of(*model) == nullptr) {
      if (const auto& statistics = Access::identity(*model).statistics) {
        for (Statistic* statistic : *statistics) Access::begin_at(*statistic, snapshot.now);
      }
      continue;
    }
    Timer& timer = snapshot.timers[Access::identity(*model).ordinal];
    if (Executive* const executive = Executive::of(*model)) {
      if (const auto next = executive->resume_at(snapshot.now))
        timer = Timer::starting(snapshot.now, *next);
    }
    if (needs_first_states)
      attachments.first_states[model] = {
          Access::input_terms(*model), timer.terms, Access::random(*model), {}, {}};
  }
}

std::vector<std::uint32_t> inputs_with_messages(const Plan& plan, const Snapshot& snapshot) {
  std::vector<std::uint32_t> first_port(snapshot.timers.size());
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves) {
    const Identity& identity = Access::identity(*leaf.model);
    if (identity.ordinal < first_port.size()) first_port[identity.ordinal] = identity.first_port;
  }
  std::vector<std::uint32_t> ports;
  for (const Snapshot::Message& message : snapshot.messages) {
    if (message.observer == none)
      ports.push_back(first_port[message.port.model] + message.port.port);
  }
  return ports;
}

void reseed(Coupled& top, std::uint64_t seed, Snapshot& snapshot) {
  const Hierarchy hierarchy{top, seed};
  for (std::size_t leaf = 0; leaf < hierarchy.leaves.size(); ++leaf) {
    Access::random(*hierarchy.leaves[leaf].model) = Random{hierarchy.leaves[leaf].seed};
    snapshot.timers[leaf].work_seed = 0;
  }
}

void add_counts(Report& report, const Snapshot::Counts& counts) {
  report.transitions += counts.transitions;
  for (const auto count : {&MessageCounts::sent, &MessageCounts::delivered, &MessageCounts::late,
                           &MessageCounts::discarded})
    report.messages.*count += counts.messages.*count;
  report.mandatory += counts.mandatory;
  report.optional += counts.optional;
  report.terminated += counts.terminated;
  for (const auto count : {&ActivityCounts::started, &ActivityCounts::done, &ActivityCounts::failed,
                           &ActivityCounts::overdue, &ActivityCounts::cancelled})
    report.activities.*count += counts.activities.*count;
  report.outside_inputs += counts.outside_inputs;
  report.structure += counts.structure;
}

}  // namespace tactus::detail
