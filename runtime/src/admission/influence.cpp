// What a model declares of its inputs is used in place of what has been learnt of them.
#include "admission/influence.hpp"

#include "model/access.hpp"

namespace tactus::detail {

Influence::Influence(const Plan& plan)
    : feeds_{plan.locations.size(),
             [&plan](auto add) {
               for (const Wire& wire : plan.wires) {
                 if (wire.to != none)
                   add(wire.from,
                       Edge{plan.hierarchy.ports[wire.output].port, wire.to, wire.delay});
               }
             }},
      receivers_(plan.locations.size()) {
  for (std::size_t rank = 0; rank < receivers_.size(); ++rank) {
    receivers_[rank].location = plan.locations[rank];
    receivers_[rank].declared = Access::input_terms(*plan.hierarchy.leaves[rank].model);
    receivers_[rank].input_cost = receivers_[rank].declared.wcet;
  }
}

void Influence::learn(std::uint32_t rank, Duration input_cost, const Terms& reaction) {
  Receiver& receiver = receivers_[rank];
  if (receiver.declared.wcet == Duration{} && input_cost > receiver.input_cost.load())
    receiver.input_cost = input_cost;
  if (!reaction.must_be_planned_for()) return;
  if (reaction.cost > receiver.cost.load()) receiver.cost = reaction.cost;
  if (reaction.next.deadline() < receiver.deadline.load())
    receiver.deadline = reaction.next.deadline();
  if (reaction.next.advance() < receiver.advance.load()) receiver.advance = reaction.next.advance();
}

Influence::Effect Influence::effect_of(const Edge& feed) const {
  const Receiver& receiver = receivers_[feed.to];
  const State* const state = receiver.declared.reaction;
  const Next next =
      state != nullptr ? enter(*state) : after(receiver.advance).deadline(receiver.deadline);
  return {feed.to, receiver.location, feed.delay, receiver.input_cost,
          Terms::of(next, receiver.cost, false)};
}

}  // namespace tactus::detail
