// A model's load is that of the cycle that it runs into when left alone, and of its reactions at
// the rate at which the cycles upstream send.
#include "run/declared_loads.hpp"

#include <algorithm>

#include "admission/input_profile.hpp"
#include "events/outbox.hpp"
#include "io/activities.hpp"
#include "model/access.hpp"
#include "model/dangling.hpp"
#include "plan/adjacency.hpp"

namespace tactus::detail {
namespace {

// NOLINTBEGIN(*-static-cast-downcast): ports have no virtual functions, and `is_input` tells which

/// As at the start of a run: the bags are empty, and to send is an error.
void close_ports(const Plan& plan, BlockWriter& closed) {
  for (const Hierarchy::PortRef& port : plan.hierarchy.ports) {
    if (!port.is_input) {
      Access::clear_routes(static_cast<OutputPort&>(*port.port));
    } else {
      Access::first(static_cast<InputPort&>(*port.port)) = nullptr;
      Access::size(static_cast<InputPort&>(*port.port)) = 0;
    }
  }
  std::vector<Route> no_more;
  for (const Wire& wire : plan.wires) {
    auto& port = static_cast<OutputPort&>(*plan.hierarchy.ports[wire.output].port);
    Access::clear_routes(port);
    Access::add_route(port, {&closed, {}}, no_more);
  }
}

void start_models(const Plan& plan, Time start, FirstStates& known) {
  BlockPool pool;
  Outbox outbox{pool, 0};
  close_ports(plan, outbox.writer(0, {}));
  Activities::Setup setup{{}, nullptr, nullptr, nullptr, 0};
  for (const std::uint32_t port : plan.hierarchy.activities)
    setup.members.push_back({static_cast<ActivityPort*>(plan.hierarchy.ports[port].port), {}});
  Activities activities{std::move(setup)};

  known.reserve(plan.hierarchy.leaves.size());
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves) {
    Atomic& model = *leaf.model;
    if (known.contains(&model)) continue;
    FirstState first;
    Access::random(model) = Random{leaf.seed};
    Access::now(model) = start;
    first.input_terms = Access::input_terms(model);
    activities.open();
    try {
      const Next next = Access::start(model);
      if (enters_dead_local(next)) throw Error{std::string{dead_local_cause}};
      first.next = next;
    } catch (...) {
      first.failure = std::current_exception();
    }
    first.start_activities = activities.defer_requests();
    first.random = Access::random(model);
    known.emplace(&model, std::move(first));
  }
  for (const Wire& wire : plan.wires)
    Access::clear_routes(static_cast<OutputPort&>(*plan.hierarchy.ports[wire.output].port));
}

// NOLINTEND(*-static-cast-downcast)

/// The work of some states, in seconds, and how many of the mandatory ones may send.
struct Work {
  double mandatory = 0;
  double optional = 0;
  double sends = 0;
  bool has_optional = false;
  bool has_mandatory = false;

  void add(const Terms& terms) {
    const State* const state = terms.next.state();
    (terms.next.is_optional() ? optional : mandatory) += terms.cost.seconds();
    if (terms.is_mandatory() && (state == nullptr || !state->sends.empty())) ++sends;
    has_optional |= terms.next.is_optional();
    has_mandatory |= terms.must_be_planned_for();
  }
};

/// For each second.
Work own_work(const Next& first) {
  Terms terms = first.state() != nullptr ? Terms::of(*first.state()) : Terms::of(first, {}, true);
  Work all;
  for_each_in_chain(terms, [&all](const Terms& each) { all.add(each); });
  for (int state = 0; state < max_chain && terms.ends(); ++state) terms = terms.following();

  Work cycle;
  Duration period;
  for_each_in_chain(terms, [&](const Terms& each) {
    cycle.add(each);
    period += each.next.advance();
  });
  // A task that is released at once gives its period by its deadline.
  if (period == Duration{}) period = terms.next.deadline();
  const double rate = period > Duration{} && !period.is_infinite() ? 1 / period.seconds() : 0;
  return {cycle.mandatory * rate, cycle.optional * rate, cycle.sends * rate, all.has_optional,
          all.has_mandatory};
}

/// For each input: the worst of what it can start.
Work input_work(const InputProfile& inputs) {
  Work worst;
  inputs.for_each_reaction([&worst](const State& state) {
    Work work;
    const Terms first = Terms::of(state);
    if (first.next.is_optional()) work.add(first);
    for_each_consequence(first, {}, [&work](const Terms& terms, Time) { work.add(terms); });
    worst = {std::max(worst.mandatory, work.mandatory), std::max(worst.optional, work.optional),
             std::max(worst.sends, work.sends), worst.has_optional || work.has_optional,
             worst.has_mandatory || work.has_mandatory};
  });
  worst.mandatory += inputs.most_cost.seconds();
  worst.has_mandatory |= inputs.most_cost > Duration{};
  // One that declares nothing is taken to pass its inputs on.
  if (!inputs.is_declared) worst.sends = 1;
  return worst;
}

/// Each leaf after those that send to it, as far as there is no loop.
std::vector<std::uint32_t> senders_first(const Plan& plan,
                                         const Adjacency<std::uint32_t>& receivers) {
  const auto leaves = static_cast<std::uint32_t>(plan.hierarchy.leaves.size());
  std::vector<std::uint32_t> senders_left(leaves);
  for (const Wire& wire : plan.wires) {
    if (wire.to != none) ++senders_left[wire.to];
  }
  std::vector<std::uint32_t> order;
  for (std::uint32_t leaf = 0; leaf < leaves; ++leaf) {
    if (senders_left[leaf] == 0) order.push_back(leaf);
  }
  std::uint32_t in_loop = 0;
  for (std::size_t i = 0; i < leaves; ++i) {
    if (i == order.size()) {
      while (senders_left[in_loop] == 0) ++in_loop;
      senders_left[order.emplace_back(in_loop)] = 0;
    }
    for (const std::uint32_t receiver : receivers.of(order[i])) {
      if (senders_left[receiver] == 0) continue;
      if (--senders_left[receiver] == 0) order.push_back(receiver);
    }
  }
  return order;
}

}  // namespace

std::vector<Load> declared_loads(const Plan& plan, double speed, Time start, FirstStates& known) {
  start_models(plan, start, known);
  const std::size_t leaves = plan.hierarchy.leaves.size();
  const Adjacency<std::uint32_t> receivers{leaves, [&plan](auto add) {
                                             for (const Wire& wire : plan.wires) {
                                               if (wire.to != none) add(wire.from, wire.to);
                                             }
                                           }};
  const auto first_of = [&](std::uint32_t leaf) -> const FirstState& {
    return known.at(plan.hierarchy.leaves[leaf].model);
  };
  std::vector<double> input_rates(leaves);
  for (const std::uint32_t leaf : plan.inlet_leaves) {
    if (const Duration gap = first_of(leaf).input_terms.min_interarrival; gap > Duration{})
      input_rates[leaf] = 1 / gap.seconds();
  }

  std::vector<Load> loads(leaves);
  for (const std::uint32_t leaf : senders_first(plan, receivers)) {
    const FirstState& first = first_of(leaf);
    const Work own = own_work(first.next);
    const Work each = input_work({first.input_terms, true});
    const double rate = input_rates[leaf];
    loads[leaf] = {
        speed * (own.mandatory + (rate * each.mandatory)),
        speed * (own.optional + (rate * each.optional)),
        (own.has_optional || each.has_optional) && !own.has_mandatory && !each.has_mandatory};
    // Rates can multiply along a graph with no costs, and no model takes more bags than this.
    constexpr double highest_rate = 1e9;
    const double sends = std::min(own.sends + (rate * each.sends), highest_rate);
    for (const std::uint32_t receiver : receivers.of(leaf)) input_rates[receiver] += sends;
  }
  return loads;
}

}  // namespace tactus::detail
