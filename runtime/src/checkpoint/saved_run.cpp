// Whatever is read is checked before the engine can act on it, since a checksum stops only
// accidents.
#include "checkpoint/saved_run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "checkpoint/model_state.hpp"
#include "model/mix.hpp"
#include "plan/components.hpp"

namespace tactus::detail {
namespace {

using Components = std::vector<Component*>;

void require_sound(bool holds, std::string_view what) {
  if (!holds) throw Error{fmt::format("it has {}", what)};
}

/// Of the children, since an application may name its top model as it likes.
void transfer_structure(Archive& archive, const Components& all) {
  const auto refuse = [](const std::string& difference) {
    throw Error{"it is of another model: " + difference};
  };
  const auto atomics = static_cast<std::uint64_t>(std::ranges::count_if(
      all, [](Component* model) { return Access::identity(*model).is_atomic; }));
  std::uint64_t saved_atomics = atomics;
  archive(saved_atomics);
  if (saved_atomics != atomics)
    refuse(fmt::format("it has {} atomic models, and this one has {}", saved_atomics, atomics));
  for (const Component* model : std::span{all}.first(atomics)) {
    std::string name = model->name();
    archive(name);
    if (name != model->name()) refuse(fmt::format("it has {} in place of {}", name, model->path()));
  }
  const std::uint64_t digest = digest_of_couplings(all);
  std::uint64_t saved_digest = digest;
  archive(saved_digest);
  if (saved_digest != digest) refuse("its ports, couplings or delays differ");
}

const Port& port_numbered(const Components& all, PortNumber number) {
  const Port* const port =
      number.model < all.size() ? port_at(*all[number.model], number.port) : nullptr;
  if (port == nullptr) throw Error{"it has a port that the model does not have"};
  return *port;
}

bool is_from_then_on(Tag tag, Time now) {
  constexpr std::int64_t most_steps = std::int64_t{1} << 60U;
  return tag.time >= now && tag.step >= 0 && tag.step < most_steps;
}

void transfer_messages(Archive& archive, const Components& all, Snapshot& snapshot, Time earliest) {
  snapshot.messages.resize(archive.count(snapshot.messages.size()));
  for (auto& [tag, number, observer, source, value, in_transit] : snapshot.messages) {
    archive(tag, number, observer, source);
    const Port& port = port_numbered(all, number);
    const PortEntry& entry = Access::entry(port);
    const bool is_for_a_model = entry.is_input && number.model < snapshot.timers.size();
    require_sound((observer == none ? is_for_a_model : !entry.is_input) &&
                      (source < snapshot.timers.size() || source >= from_removed) &&
                      is_from_then_on(tag, earliest),
                  "a message that no run could have left");
    value.transfer(archive, port);
  }
}

void transfer_activities(Archive& archive, const Components& all, Snapshot& snapshot,
                         Time earliest) {
  snapshot.activities.resize(archive.count(snapshot.activities.size()));
  for (auto& [number, pending] : snapshot.activities) {
    static_assert(sizeof(Ending) == 1);
    archive(number, pending.alarm, pending.ending);
    const Port& port = port_numbered(all, number);
    require_sound(Access::entry(port).is_activity && is_from_then_on(pending.alarm, earliest) &&
                      pending.ending <= Ending::overdue,
                  "an activity that no run could have left");

    pending.result.transfer(archive, port);
  }
}

void check_schedule(const Snapshot& snapshot) {
  const std::size_t models = snapshot.timers.size();
  const std::size_t cores = snapshot.cores.size();
  require_sound(snapshot.tasks.empty() ? !snapshot.has_backlog() : snapshot.tasks.size() == models,
                "a backlog that no run could have left");
  for (std::size_t model = 0; model < snapshot.tasks.size(); ++model) {
    const TaskProgress& task = snapshot.tasks[model];
    const bool has_begun = task.stage != TaskProgress::Stage::waiting;
    require_sound(task.stage <= TaskProgress::Stage::open && task.verdict <= Verdict::terminate &&
                      is_from_then_on(task.present.next(), {}) &&
                      (!has_begun || snapshot.timers[model].due <= task.present),
                  "a job that no run could have left");
  }
  const auto is_suspended = [](const CoreState& core) { return !core.bulletins.empty(); };
  const auto is_on_its_way = [&](const Snapshot::Message& message) {
    const auto [sender, bulletin] = message.in_transit;
    return sender == none || (sender < cores && is_suspended(snapshot.cores[sender]) &&
                              bulletin <= snapshot.cores[sender].bulletins.size());
  };
  require_sound(cores <= max_workers && snapshot.worker_of.size() == (cores == 0 ? 0 : models) &&
                    std::ranges::all_of(snapshot.worker_of,
                                        [cores](auto worker) { return worker < cores; }) &&
                    std::ranges::all_of(snapshot.messages, is_on_its_way),
                "workers that no run could have left");
}

void transfer_schedule(Archive& archive, Snapshot& snapshot) {
  archive(snapshot.warm_up, snapshot.tasks, snapshot.chains, snapshot.speed, snapshot.setting,
          snapshot.cores, snapshot.worker_of);
  if (!snapshot.cores.empty()) {
    for (Snapshot::Message& message : snapshot.messages) archive(message.in_transit);
    for (auto& [port, pending] : snapshot.activities)
      archive(pending.work_left, pending.deadline, pending.earliest);
  }
  check_schedule(snapshot);
}

void transfer_run(Archive& archive, const Components& all, Snapshot& snapshot) {
  transfer_structure(archive, all);
  archive(snapshot.first_unhandled, snapshot.counts);
  require_sound(snapshot.first_unhandled >= snapshot.now, "a time that no run could have left");
  // Only format 2 can have a backlog.
  const bool has_schedule = Access::format(archive) >= 2;
  const Time earliest = has_schedule ? Time{} : snapshot.now;
  for (std::size_t leaf = 0; leaf < all.size() && Access::identity(*all[leaf]).is_atomic; ++leaf) {
    Atomic& model = *Access::as_atomic(*all[leaf]);
    Timer& timer = archive.is_restoring() ? snapshot.timers.emplace_back() : snapshot.timers[leaf];
    transfer_model(archive, model, timer);
    require_sound(is_from_then_on(timer.due, earliest) && Access::now(model) >= Time{} &&
                      (timer.due == never || !timer.terms.advance().is_infinite()),
                  "a timer that no run could have left");
  }
  transfer_messages(archive, all, snapshot, earliest);
  transfer_activities(archive, all, snapshot, earliest);
  if (has_schedule) transfer_schedule(archive, snapshot);
}

}  // namespace

std::uint64_t digest_of_couplings(const Components& all) {
  std::uint64_t digest = 0;
  const auto number = [](const Port* port) {
    return child_seed(Access::identity(port->owner()).ordinal, Access::entry(*port).name);
  };
  for (Component* model : all) {
    for (const PortEntry& port : Access::identity(*model).ports.entries())
      digest = child_seed(digest, port.name);
    const Coupled* const coupled = Access::as_coupled(*model);
    if (coupled == nullptr) continue;
    for (const auto& [from, to, delay] : Access::couplings(*coupled))
      digest += mix(mix(number(from)) + number(to) + static_cast<std::uint64_t>(delay.count()));
  }
  return digest;
}

void SavedRun::save(Coupled& top, Snapshot snapshot) try {
  time = snapshot.now;
  Archive archive = Access::writer(&model);
  transfer_run(archive, number_components(top), snapshot);
} catch (const std::exception& error) {
  throw Error{fmt::format("a checkpoint cannot be made: {}", error.what())};
}

void SavedRun::check_against(Coupled& top) const {
  Archive archive = Access::reader(model, format);
  reading([&] { transfer_structure(archive, number_components(top)); });
}

Snapshot SavedRun::restore(Coupled& top) const {
  Snapshot snapshot;
  snapshot.now = time;
  Archive archive = Access::reader(model, format);
  reading([&] {
    transfer_run(archive, number_components(top), snapshot);
    require_sound(Access::unread(archive).empty(), "more in it than its model");
  });
  return snapshot;
}

void SavedRun::reading(const std::function<void()>& read) const try {
  read();
} catch (const std::exception& error) {
  throw SetupError{fmt::format("{} cannot be restored: {}", name, error.what())};
}

void check_that_messages_can_be_saved(const Plan& plan, Anchor anchor) try {
  const auto& ports = plan.hierarchy.ports;
  for (const Wire& wire : plan.wires) {
    if (wire.delay > Duration{} || anchor == Anchor::completion)
      MessageCopy::coder_for(*ports[wire.output].port);
  }
  for (const std::uint32_t port : plan.hierarchy.activities)
    MessageCopy::coder_for(*ports[port].port);
} catch (const Error& error) {
  throw SetupError{fmt::format("a checkpoint cannot be made: {}", error.what())};
}

void check_that_models_can_be_saved(Coupled& top) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> causes;
  std::size_t others = 0;
  Archive probe = Access::writer(nullptr);
  for (Component* component : components_of(top)) {
    Timer timer;
    try {
      if (Atomic* const model = Access::as_atomic(*component)) transfer_model(probe, *model, timer);
    } catch (const Error& error) {
      if (causes.size() < most_named) {
        causes.emplace_back(error.what());
      } else {
        ++others;
      }
    }
  }
  if (others > 0) causes.push_back(fmt::format("and {} more", others));
  if (!causes.empty())
    throw SetupError{fmt::format("a checkpoint cannot be made: {}", fmt::join(causes, "; "))};
}

}  // namespace tactus::detail
