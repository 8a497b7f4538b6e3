// A model that has been added since a snapshot has no ordinal, which is how it is known for new.
#include "run/handover.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <set>

#include "checkpoint/saved_run.hpp"
#include "dynamic/executive.hpp"
#include "model/mix.hpp"
#include "plan/components.hpp"

namespace tactus::detail {
namespace {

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

/// Keeps the workers' own states only for the same workers, with the same models.
void drop_what_does_not_hold(Snapshot& snapshot, Coupled& top, const Attachments& attachments,
                             const Options& options, unsigned cores) {
  const bool is_replay = attachments.recorded != nullptr;
  if (snapshot.cores.empty() && snapshot.chains.empty()) return;
  const bool has_same_workers = options.workers == 0 ? snapshot.cores.size() <= cores
                                                     : snapshot.cores.size() == options.workers;
  if (!is_replay && has_same_workers && snapshot.setting == setting_of(top, attachments, options))
    return;

  snapshot.worker_of.clear();
  for (Snapshot::Message& message : snapshot.messages) message.in_transit = {};
  // A core that was busy stays so, whatever has changed around it.
  for (CoreState& core : snapshot.cores) core = {core.clock};
  if (is_replay || snapshot.speed != options.speed) {
    snapshot.cores.clear();
    snapshot.chains.clear();
  }
}

/// Statistics keep only sums, so a warm-up that ends before the checkpoint cannot be changed.
void change_warm_up(const Atomic& model, const Snapshot& snapshot, Time warm_up,
                    std::vector<std::string>& warnings) {
  const auto& statistics = Access::identity(model).statistics;
  if (!statistics || statistics->empty() || snapshot.warm_up == warm_up) return;
  if (warm_up >= snapshot.now) {
    for (Statistic* statistic : *statistics) Access::end_warm_up(*statistic);
    return;
  }
  if (!snapshot.warm_up && warm_up == Time{}) return;
  const std::string warning = fmt::format(
      "the warm-up of {} ended before the checkpoint, so the statistics until {} keep the warm-up "
      "of the run that saved them{}",
      to_string(warm_up), to_string(snapshot.now),
      snapshot.warm_up ? ", which was " + to_string(*snapshot.warm_up) : "");
  if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
}

}  // namespace

std::uint64_t setting_of(Coupled& top, const Attachments& attachments, const Options& options) {
  /// Raise it when the archives of `CoreState` change, so that an older one is dropped and not
  /// misread.
  constexpr std::uint64_t scheduler_layout = 1;
  const std::vector<Component*> all = components_of(top);
  std::uint64_t digest = digest_of_couplings(all);
  const auto add = [&digest](auto value) {
    digest = mix(digest + static_cast<std::uint64_t>(value));
  };
  for (const Component* model : all) {
    add(Access::identity(*model).ordinal);
    add(Access::identity(*model).worker.value_or(none));
  }
  const auto add_port = [&add](const Port& port) {
    add(PortNumber::of(port).model);
    add(PortNumber::of(port).port);
  };
  for (const ScriptedInput& input : attachments.script) {
    add_port(*input.port);
    add(input.time.count());
  }
  for (const auto& inlet : attachments.inlets) add_port(inlet->port());
  add(scheduler_layout);
  add(options.mode);
  add(options.admission);
  add(options.anchor);
  add(options.predicted_ranks);
  add(std::bit_cast<std::uint64_t>(options.speed));
  add(options.core_latency.count());
  add(options.window.value_or(default_window).count());
  return digest;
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

void prepare_to_resume(Coupled& top, Attachments& attachments, const Options& options,
                       unsigned cores) {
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
    change_warm_up(*model, snapshot, options.warm_up, attachments.warnings);
    Timer& timer = snapshot.timers[Access::identity(*model).ordinal];
    if (Executive* const executive = Executive::of(*model)) {
      if (executive->has_changed()) snapshot.setting = 0;
      if (const auto next = executive->resume_at(snapshot.now))
        timer = Timer::starting(snapshot.now, *next);
    }
    if (options.mode != Mode::logical)
      attachments.first_states[model] = {
          Access::input_terms(*model), timer.terms, Access::random(*model), {}, {}};
  }
  snapshot.warm_up = options.warm_up;
  drop_what_does_not_hold(snapshot, top, attachments, options, cores);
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
