// What a model declares is used in place of what has been learnt of it, until it is seen to be
// wrong. A model that declares nothing is feared until it has been seen to do no harm.
#include "admission/influence.hpp"

#include <algorithm>
#include <array>
#include <tuple>

namespace tactus::detail {
namespace {

/// A join or a divider ignores some inputs before it first reacts.
constexpr int inputs_to_see = 16;
/// Less than this is the runtime's own time, or noise.
constexpr Duration least_learnt_cost = std::chrono::microseconds{25};

std::vector<Influence::Edge> edges_of(const Plan& plan) {
  std::vector<Influence::Edge> edges;
  for (const Wire& wire : plan.wires) {
    if (wire.to != none) edges.push_back({wire.from, wire.to, wire.delay});
  }
  std::ranges::sort(edges, {},
                    [](const auto& edge) { return std::tuple{edge.from, edge.to, edge.delay}; });
  const auto repeated = std::ranges::unique(
      edges, {}, [](const auto& edge) { return std::pair{edge.from, edge.to}; });
  edges.erase(repeated.begin(), repeated.end());
  return edges;
}

}  // namespace

Influence::Influence(const Plan& plan, std::vector<InputTerms> terms, bool is_simulated)
    : models_(plan.locations.size()),
      outputs_{size(),
               [&plan](auto add) {
                 for (const Wire& wire : plan.wires) {
                   if (wire.to != none)
                     add(wire.from,
                         Output{plan.hierarchy.ports[wire.output].port, wire.to, wire.delay});
                 }
               }},
      edges_{edges_of(plan)},
      outgoing_{size(),
                [this](auto add) {
                  for (const Edge& edge : edges_) add(edge.from, &edge);
                }},
      incoming_{size(), [this](auto add) {
                  for (const Edge& edge : edges_) add(edge.to, &edge);
                }} {
  count_sources(plan);
  for (ModelId id{}; id < size(); ++id) {
    Model& model = models_[id];
    model.location = plan.locations[id];
    model.inputs = {std::move(terms[id]), is_simulated};
    if (model.sources == 0) continue;
    model.input_cost = model.inputs.terms.wcet;
    model.reacts = model.inputs.reacts;
    if (!model.inputs.is_declared) model.unseen_inputs = inputs_to_see;
    if (model.inputs.most_cost > Duration{}) raise(id, Stake::time);
    model.inputs.for_each_reaction([&](const State& state) {
      for_each_in_chain(Terms::of(state), [&](const Terms& each) { learn_one(id, each); });
    });
  }
}

void Influence::count_sources(const Plan& plan) {
  for (const Wire& wire : plan.wires) {
    if (wire.to != none) ++models_[wire.to].sources;
  }
  for (const auto& [port, wires] : plan.external_wires) {
    for (const Wire& wire : wires) ++models_[wire.to].sources;
  }
  for (const std::uint32_t leaf : plan.inlet_leaves) models_[leaf].has_inlet = true;
  for (const std::uint32_t port : plan.hierarchy.activities)
    ++models_[plan.hierarchy.ports[port].leaf].sources;
}

const Influence::Edge* Influence::edge(ModelId from, ModelId to) const {
  const std::span edges = edges_to(to);
  const auto found = std::ranges::lower_bound(edges, from, {}, &Edge::from);
  return found != edges.end() && (*found)->from == from ? *found : nullptr;
}

void Influence::learn_state(ModelId id, const Terms& terms) {
  if (std::exchange(models_[id].has_started, true)) {
    learn_one(id, terms);
    return;
  }
  for_each_in_chain(terms, [&](const Terms& each) { learn_one(id, each); });
  // A periodic task often begins with a plain wait for its phase.
  if (terms.is_mandatory() && terms.next.state() == nullptr) models_[id].is_timer_unseen = true;
}

void Influence::learn_one(ModelId id, const Terms& terms) {
  Model& model = models_[id];
  if (terms.next.is_optional() && !has_optional_work_) has_optional_work_ = true;
  if (!terms.is_mandatory()) return;
  if (!model.has_mandatory) {
    model.has_mandatory = true;
    for (const Edge* edge : edges_from(id)) raise(id, models_[edge->to].stake);
  }
  if (!terms.next.deadline().is_infinite()) {
    raise(id, Stake::deadline);
  } else if (terms.next.wcet() > Duration{} || terms.most_cost() > least_learnt_cost) {
    raise(id, Stake::time);
  }
}

void Influence::learn_input(ModelId id, Duration cost, const Terms& reaction) {
  Model& model = models_[id];
  if (const int left = model.unseen_inputs; left > 0)
    model.unseen_inputs = reaction.ends() ? 0 : left - 1;
  if (model.inputs.terms.wcet == Duration{} &&
      cost > std::max(model.input_cost.load(), least_learnt_cost)) {
    if (model.input_cost.exchange(cost) == Duration{}) ++revision_;
    raise(id, Stake::time);
  }
  if (!reaction.ends() || model.inputs.lists(reaction.next.state())) return;

  if (!model.has_strayed) {
    if (first_mandatory(reaction, {}).release.is_infinite()) return;
    model.has_strayed = true;
    model.reacts = true;
    ++revision_;
  }
  if (!reaction.must_be_planned_for()) return;
  if (reaction.cost > model.cost.load()) model.cost = reaction.cost;
  if (reaction.next.advance() < model.advance.load()) model.advance = reaction.next.advance();
  if (reaction.next.deadline() >= model.deadline.load()) return;
  model.deadline = reaction.next.deadline();
  model.should_declare = reaction.next.state() == nullptr || model.inputs.is_declared;
}

void Influence::checkpoint(ModelId id, Archive& archive) {
  Model& model = models_[id];
  archive(model.has_started);
  archive_atomics(archive, model.stake, model.has_mandatory, model.reacts, model.has_strayed,
                  model.should_declare, model.is_timer_unseen, model.unseen_inputs,
                  model.leads_to_no_unseen, model.input_cost, model.cost, model.advance,
                  model.deadline, revision_, has_deadlines_, has_optional_work_);
}

/// Raises the stake of the model, and of all whose mandatory work feeds it.
void Influence::raise(ModelId id, Stake stake) {
  if (models_[id].stake >= stake) return;
  if (stake == Stake::deadline) has_deadlines_ = true;
  for (std::vector<ModelId> left{id}; !left.empty();) {
    const ModelId raised = left.back();
    left.pop_back();
    Stake old = models_[raised].stake;
    while (old < stake && !models_[raised].stake.compare_exchange_weak(old, stake)) {
    }
    if (old >= stake) continue;
    for (const Edge* edge : edges_to(raised)) {
      if (models_[edge->from].has_mandatory) left.push_back(edge->from);
    }
  }
  ++revision_;
}

/// Looks at the nearest few models that its mandatory work can reach.
bool Influence::leads_to_unseen(ModelId id) const {
  std::array<ModelId, 32> reached{id};
  std::size_t count = 1;
  for (std::size_t i = 0; i < count; ++i) {
    const Model& model = models_[reached.at(i)];
    if (is_unseen(model)) return true;
    if (!model.has_mandatory) continue;
    for (const Edge* edge : edges_from(reached.at(i))) {
      if (count == reached.size()) break;
      if (std::ranges::count(std::span{reached}.first(count), edge->to) == 0)
        reached.at(count++) = edge->to;
    }
  }
  // One with no mandatory work may yet get some, and then reach further.
  if (models_[id].has_mandatory) models_[id].leads_to_no_unseen = true;
  return false;
}

bool Influence::has_protected_inputs(ModelId id) const {
  const Model& model = models_[id];
  return model.sources > 0 &&
         (model.unseen_inputs > 0 || model.inputs.most_cost > Duration{} ||
          model.input_cost.load() > Duration{} || (model.reacts && is_protected(id)));
}

Terms Influence::reaction(ModelId id) const {
  const Model& model = models_[id];
  if (const State* const state = model.inputs.terms.reaction)
    return Terms::of(enter(*state), model.cost, false);
  return Terms::of(after(model.advance).deadline(model.deadline), model.cost, false);
}

}  // namespace tactus::detail
