// The structure gives the couplings, and a short logical run each model's behaviour.
#include <algorithm>
#include <memory>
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

  void note(const TransitionRecord& transition) {
    Behaviour& behaviour = behaviours[index_of.at(transition.model)];
    behaviour.note(transition);
    longest = std::max(longest, behaviour.length());
    ++transitions;
  }
};

Design::End end_at(std::size_t model, std::size_t port) { return {model, 0, 1, port}; }

}  // namespace

DeclaredDesign design_of(Runtime& runtime) {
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
  for (const auto& [from, to, output, input, delay] : structure.wires) {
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

  runtime.observe_transitions([watch](const TransitionRecord& record) { watch->note(record); });
  const std::uint64_t most = max_transitions_to_watch + behaviours.size();
  for (Step step = runtime.step(); !step.next.is_infinite() && !step.stopped &&
                                   step.next <= lead_in + cycles_to_watch * watch->longest &&
                                   watch->transitions < most;)
    step = runtime.step();
  for (const Behaviour& behaviour : behaviours) behaviour.add_to(declared);
  return declared;
}

}  // namespace tactus::machine
