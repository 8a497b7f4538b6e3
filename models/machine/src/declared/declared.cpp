// The structure gives the couplings, and a short logical run each model's behaviour.
#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <tactus/machine/declared.hpp>
#include <unordered_map>

#include "declared/behaviour.hpp"

namespace tactus::machine {
namespace {

constexpr int cycles_to_watch = 4;
constexpr std::uint64_t max_transitions_to_watch = 1'000'000;

/// Shared with the runtime's observer, which outlives the call.
struct Watch {
  std::vector<Behaviour> behaviours;
  std::unordered_map<const Component*, std::size_t> index_of;
  Duration longest;
  std::uint64_t transitions = 0;
  std::vector<std::vector<Structure::Wire>> wires_from;  // By model.
  /// The messages that states have declared and that have not come: when they are due, from whom
  /// and where, and the port that should send them.
  std::map<std::tuple<Time, const Component*, const Port*>, const Port*> awaited;
  std::set<std::tuple<Time, const Component*, const Port*>> early;  // Noted before their senders.

  void note(const TransitionRecord& transition) {
    Behaviour& behaviour = behaviours[index_of.at(transition.model)];
    for (const Structure::Wire& wire : wires_from[index_of.at(transition.model)]) {
      const std::tuple message{transition.time + wire.delay, transition.model, wire.input};
      if (behaviour.was_to_send(transition, *wire.output) && !early.contains(message))
        awaited.emplace(message, wire.output);
    }
    early.erase(early.begin(), early.lower_bound({transition.time, nullptr, nullptr}));
    for (const TransitionRecord::Message& input : transition.inputs) {
      awaited.erase({transition.time, input.sender, input.port});
      early.emplace(transition.time, input.sender, input.port);
    }
    behaviour.note(transition);
    longest = std::max(longest, behaviour.length());
    ++transitions;
  }
};

Design::End end_at(std::size_t model, std::size_t port) { return {model, 0, 1, port}; }

}  // namespace

DeclaredDesign design_of(Runtime& runtime, Time span) {
  const Structure structure = runtime.structure();
  const auto watch = std::make_shared<Watch>();
  std::vector<Behaviour>& behaviours = watch->behaviours;
  for (const Structure::Model& model : structure.models) {
    watch->index_of[model.model] = behaviours.size();
    behaviours.emplace_back(*model.model, structure.input_terms[behaviours.size()]);
  }

  DeclaredDesign declared;
  Design& design = declared.design;
  Time lead_in;
  watch->wires_from.resize(behaviours.size());
  for (const Structure::Wire& wire : structure.wires) {
    const auto& [from, to, output, input, delay] = wire;
    watch->wires_from[from].push_back(wire);
    design.couplings.push_back({end_at(from, behaviours[from].add_output(*output)),
                                end_at(to, behaviours[to].add_input(*input)), delay});
    watch->longest = std::max(watch->longest, delay);
  }
  for (const auto& [to, input, time] : structure.outside_inputs) {
    const Design::End end = end_at(to, behaviours[to].add_input(*input));
    if (time) {
      design.inputs.push_back({*time, end, ""});
      lead_in = std::max(lead_in, *time);
    } else {
      design.sensors.push_back({{}, end, std::nullopt});
    }
  }

  const bool is_restored = runtime.progress() > Time{};
  runtime.observe_transitions([watch](const TransitionRecord& record) { watch->note(record); });
  const std::uint64_t most = max_transitions_to_watch + behaviours.size();
  Step step = runtime.step();
  while (!step.next.is_infinite() && !step.stopped && watch->transitions < most &&
         step.next <= std::max(span, lead_in + cycles_to_watch * watch->longest))
    step = runtime.step();
  if (const auto& awaited = watch->awaited;
      !awaited.empty() && std::get<Time>(awaited.begin()->first) < step.now) {
    const std::string path = awaited.begin()->second->path();
    declared.skipped_port = path.substr(path.find('.') + 1);
  }
  for (const Behaviour& behaviour : behaviours) behaviour.add_to(declared);
  // The watch has not seen the first states, and would take the models to be at rest.
  if (is_restored)
    declared.obstacle = "it is restored from a checkpoint, and must be watched from its start";
  return declared;
}

}  // namespace tactus::machine
