// Which models feed which, and what is known of each: what it has declared, and what its worker has
// seen it do. All workers read it. Knowledge only grows, so a reader may mix old with new.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "admission/input_profile.hpp"
#include "plan/adjacency.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

class Influence {
 public:
  /// The mandatory work that one message causes.
  struct Effect {
    ModelId id;
    Location location;
    Duration delay;
    Duration input_cost;
    Terms reaction;
  };

  /// All the wires from one model to another, with the least of their delays.
  struct Edge {
    ModelId from;
    ModelId to;
    Duration delay;
  };

  /// `terms` are by model.
  Influence(const Plan& plan, std::vector<InputTerms> terms, bool is_simulated);

  // The structure.

  [[nodiscard]] std::size_t size() const { return models_.size(); }
  [[nodiscard]] Location location(ModelId id) const { return models_[id].location; }
  [[nodiscard]] std::span<const Edge> edges() const { return edges_; }
  [[nodiscard]] std::span<const Edge* const> edges_from(ModelId id) const {
    return outgoing_.of(id);
  }
  /// In order of their senders.
  [[nodiscard]] std::span<const Edge* const> edges_to(ModelId id) const { return incoming_.of(id); }
  /// Of two models that a wire joins, or else null.
  [[nodiscard]] const Edge* edge(ModelId from, ModelId to) const;
  /// How many wires, scripts, inlets and activities lead to it.
  [[nodiscard]] std::uint32_t sources(ModelId id) const { return models_[id].sources; }
  [[nodiscard]] bool has_inlet(ModelId id) const { return models_[id].has_inlet; }
  [[nodiscard]] const InputProfile& inputs(ModelId id) const { return models_[id].inputs; }

  // For a model's own worker.

  /// It has entered a state.
  void learn_state(ModelId id, const Terms& terms);
  /// Its timer has run out, so what followed its first state is known.
  void learn_timeout(ModelId id) {
    if (models_[id].is_timer_unseen) models_[id].is_timer_unseen = false;
  }
  /// A bag took `cost`, and started `reaction`, which is passive if it started nothing.
  void learn_input(ModelId id, Duration cost, const Terms& reaction);
  /// Saves or restores all that has been learnt of it.
  void checkpoint(ModelId id, Archive& archive);

  // What is known.

  /// Whether its mandatory work has a deadline, or feeds a model's that has.
  [[nodiscard]] bool has_deadline_at_stake(ModelId id) const {
    return models_[id].stake == Stake::deadline;
  }
  /// The same of a deadline or a cost.
  [[nodiscard]] bool has_stake(ModelId id) const { return models_[id].stake != Stake::nothing; }
  /// Whether putting its mandatory jobs off could matter: they or those that they feed have a
  /// deadline or a cost, or may yet turn out to.
  [[nodiscard]] bool is_protected(ModelId id) const {
    const Model& model = models_[id];
    return model.stake != Stake::nothing || (!model.leads_to_no_unseen && leads_to_unseen(id));
  }
  /// The same of its inputs.
  [[nodiscard]] bool has_protected_inputs(ModelId id) const;
  /// Whether an input is known to be able to start mandatory work in it.
  [[nodiscard]] bool reacts(ModelId id) const { return models_[id].reacts; }
  /// Whether `inputs(id)` is declared, and has not been seen to be wrong.
  [[nodiscard]] bool keeps_to_its_input_terms(ModelId id) const {
    return inputs(id).is_declared && !models_[id].has_strayed;
  }
  /// Whether an input has started a state with a deadline that it had not declared.
  [[nodiscard]] bool should_declare_inputs(ModelId id) const { return models_[id].should_declare; }
  /// Whether it has, or may have, mandatory computations, which can send.
  [[nodiscard]] bool can_send_mandatory(ModelId id) const {
    return models_[id].has_mandatory || is_unseen(models_[id]);
  }
  /// Whether it has yet to be seen what its timer or an input leads to.
  [[nodiscard]] bool is_unseen(ModelId id) const { return is_unseen(models_[id]); }
  [[nodiscard]] bool has_mandatory(ModelId id) const { return models_[id].has_mandatory; }
  /// Declared or learnt.
  [[nodiscard]] Duration input_cost(ModelId id) const { return models_[id].input_cost; }
  [[nodiscard]] Terms reaction(ModelId id) const;
  [[nodiscard]] bool has_deadlines() const { return has_deadlines_; }
  [[nodiscard]] bool has_optional_work() const { return has_optional_work_; }

  /// Changes when a model, or its input, becomes protected.
  [[nodiscard]] std::uint64_t revision() const { return revision_; }

  /// Those of a computation in `state`, or in any state if that is null, that cost anything.
  template <class Visit>
  void for_each_effect(ModelId id, const State* state, Visit visit) const {
    for (const Output& output : outputs_.of(id)) {
      if (state != nullptr && std::ranges::find(state->sends, output.port) == state->sends.end())
        continue;
      const Effect effect{output.to, location(output.to), output.delay, input_cost(output.to),
                          reaction(output.to)};
      bool matters = effect.input_cost > Duration{};
      for_each_consequence(effect.reaction, {}, [&](const Terms& terms, Time) {
        matters |= terms.must_be_planned_for();
      });
      if (matters || (reacts(output.to) && has_stake(output.to) && effect.reaction.is_mandatory()))
        visit(effect);
    }
  }

 private:
  enum class Stake : std::uint8_t { nothing, time, deadline };

  struct Output {
    const Port* port = nullptr;
    ModelId to;
    Duration delay;
  };

  struct Model {
    Location location{};
    std::uint32_t sources = 0;
    bool has_inlet = false;
    InputProfile inputs;

    std::atomic<Stake> stake{Stake::nothing};
    std::atomic<bool> has_mandatory{false};
    std::atomic<bool> reacts{false};
    std::atomic<bool> has_strayed{false};
    std::atomic<bool> should_declare{false};
    std::atomic<bool> is_timer_unseen{false};
    /// How many more bags it may ignore before it is taken to ignore them all.
    std::atomic<int> unseen_inputs{0};
    mutable std::atomic<bool> leads_to_no_unseen{false};
    bool has_started = false;

    // The worst seen.
    std::atomic<Duration> input_cost{Duration{}};
    std::atomic<Duration> cost{Duration{}};
    std::atomic<Duration> advance{infinity};
    std::atomic<Duration> deadline{infinity};
  };

  [[nodiscard]] static bool is_unseen(const Model& model) {
    return model.is_timer_unseen || model.unseen_inputs > 0;
  }
  [[nodiscard]] bool leads_to_unseen(ModelId id) const;
  void count_sources(const Plan& plan);
  void learn_one(ModelId id, const Terms& terms);
  void raise(ModelId id, Stake stake);

  std::vector<Model> models_;
  Adjacency<Output> outputs_;
  std::vector<Edge> edges_;
  Adjacency<const Edge*> outgoing_;
  Adjacency<const Edge*> incoming_;
  std::atomic<std::uint64_t> revision_{0};
  std::atomic<bool> has_deadlines_{false};
  std::atomic<bool> has_optional_work_{false};
};

}  // namespace tactus::detail
