// Every port is reset, since an earlier runtime may have left its own routes and bags there.
#include "run/wiring.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <ranges>
#include <tactus/error.hpp>

#include "host/prefetch.hpp"
#include "model/access.hpp"

namespace tactus::detail {
namespace {

// NOLINTBEGIN(*-static-cast-downcast): ports have no virtual functions, and `is_input` tells which
InputPort& as_input(const Hierarchy::PortRef& ref) { return static_cast<InputPort&>(*ref.port); }
OutputPort& as_output(const Hierarchy::PortRef& ref) { return static_cast<OutputPort&>(*ref.port); }
ActivityPort& as_activity(const Hierarchy::PortRef& ref) {
  return static_cast<ActivityPort&>(*ref.port);
}
// NOLINTEND(*-static-cast-downcast)

}  // namespace

Wiring::Wiring(const Plan& plan, Attachments& attachments)
    : inputs_(attachments.observers.ports().size()),
      shared_bags_(plan.workers + 1),
      activities_(plan.workers + 1) {
  const Hierarchy& hierarchy = plan.hierarchy;
  for (Coupled* coupled : hierarchy.branches) Access::runtime(*coupled) = claim_;
  if (hierarchy.has_run_elsewhere || plan.numbering.ranks > 1) {
    for (std::size_t leaf = 0; leaf < hierarchy.leaves.size(); ++leaf)
      Access::identity(*hierarchy.leaves[leaf].model).runs_here =
          plan.numbering.is_here(plan.locations[leaf].worker);
  }
  reset_models(hierarchy, attachments);

  first_shared_bag_input_ = inputs_.size();
  for (const SharedBagPlan& ports : plan.shared_bags) add_shared_bag(plan, ports);

  const bool records = attachments.max_recorded_bytes.has_value();
  for (const auto& inlet : attachments.inlets) {
    inlet_routes_.push_back({inlet.get(), targets_of(plan, inlet->port(), from_outside)});
    for (const InputTarget& target : inlet_routes_.back().targets) {
      if (records) require_coder(target.address);
    }
  }
  for (std::size_t inlet = 0; inlet < attachments.forwarded_inlets.size(); ++inlet)
    inlet_routes_.push_back(
        {attachments.forwarded_inlets[inlet].get(), inlet_routes_[inlet].targets, true});
  for (const std::uint32_t port : hierarchy.activities) {
    const Location location = plan.locations[hierarchy.ports[port].leaf];
    if (!plan.numbering.is_here(location.worker)) continue;
    const Address address{location.index, input_of_[port], from_outside, 0, false};
    activities_[location.worker].push_back({&as_activity(hierarchy.ports[port]), address});
    if (records) require_coder(address);
  }
}

/// Seeds them and resets their ports in one pass, since both lie on the same cache lines.
void Wiring::reset_models(const Hierarchy& hierarchy, const Attachments& attachments) {
  const auto& leaves = hierarchy.leaves;
  std::size_t seeded = 0;
  const auto seed_up_to = [&](std::size_t end) {
    for (; seeded < end; ++seeded) {
      if (const std::size_t ahead = seeded + (2 * models_fetched_ahead); ahead < leaves.size())
        prefetch_lines<3>(leaves[ahead].model);
      Atomic& model = *leaves[seeded].model;
      if (!attachments.resumed || attachments.resumed->timer_of(model) == nullptr)
        Access::random(model) = Random{leaves[seeded].seed};
    }
  };
  input_of_.reserve(hierarchy.ports.size());
  inputs_.reserve(inputs_.size() + hierarchy.ports.size());
  for (const Hierarchy::PortRef& port : hierarchy.ports) {
    if (port.leaf != none) seed_up_to(port.leaf + 1);
    input_of_.push_back(static_cast<std::uint32_t>(inputs_.size()));
    if (!port.is_input) {
      Access::clear_routes(as_output(port));
    } else if (port.leaf != none) {
      InputPort& input = *inputs_.emplace_back(&as_input(port));
      Access::first(input) = nullptr;
      Access::size(input) = 0;
    }
  }
  seed_up_to(leaves.size());
}

void Wiring::add_shared_bag(const Plan& plan, const SharedBagPlan& ports) {
  const std::uint32_t worker = plan.locations[plan.hierarchy.ports[ports.front()].leaf].worker;
  shared_bag_slots_.push_back(
      static_cast<std::uint32_t>(plan.leaves_on[worker].size() + shared_bags_[worker].size()));
  SharedBag& shared_bag = *shared_bags_[worker].emplace_back(std::make_unique<SharedBag>());
  for (const std::uint32_t port : ports)
    shared_bag.receivers.push_back(
        {inputs_[input_of_[port]], plan.locations[plan.hierarchy.ports[port].leaf].index});
  input_of_[ports.front()] = static_cast<std::uint32_t>(inputs_.size());
  inputs_.push_back(&shared_bag.input);
}

std::vector<InputTarget> Wiring::targets_of(const Plan& plan, const InputPort& port,
                                            std::uint32_t source) const {
  std::vector<InputTarget> targets;
  const std::vector<Wire>& wires = plan.external_wires.at(&port);
  for (const Wire& wire : wires) {
    const Location location = plan.locations[wire.to];
    if (!plan.numbering.is_here(location.worker)) continue;
    targets.push_back({location.worker,
                       {location.index, input_of_[wire.input], source, 0, false, wires.size() > 1},
                       wire.delay});
  }
  return targets;
}

void Wiring::require_coder(const Address& address) const {
  const InputPort& port = *inputs_[address.input];
  if (Access::entry(port).coder == nullptr)
    throw SetupError{port.path() +
                     ": what comes here cannot be recorded; specialise tactus::Codec for its type"};
}

Address Wiring::address_of(const Plan& plan, const Wire& wire) const {
  const std::uint32_t input = wire.to == none ? wire.input : input_of_[wire.input];
  return {input < first_shared_bag_input_ ? plan.end_of(wire).index
                                          : shared_bag_slots_[input - first_shared_bag_input_],
          input, wire.from, 0, false};
}

void Wiring::exchange_addresses(const Plan& plan, Communicator& communicator,
                                MessageCodecs& codecs) {
  const auto declare = [&](unsigned rank, const Address& address, std::uint32_t wire) {
    codecs.declare(rank, address.input, *plan.hierarchy.ports[plan.wires[wire].output].port);
  };
  std::vector<Packer> parts(plan.cross_rank_wires.size());
  for (std::size_t rank = 0; rank < parts.size(); ++rank) {
    for (const std::uint32_t wire : plan.cross_rank_wires[rank].inbound) {
      parts[rank].put(address_of(plan, plan.wires[wire]));
      declare(plan.numbering.rank, address_of(plan, plan.wires[wire]), wire);
    }
  }
  const auto answers = communicator.all_to_all(
      Collective::routes,
      [&parts](unsigned rank) -> std::string_view { return parts[rank].bytes(); });
  for (unsigned rank = 0; rank < answers.size(); ++rank) {
    Unpacker fields{answers[rank]};
    for (const std::uint32_t wire : plan.cross_rank_wires[rank].outbound)
      declare(rank, far_addresses_[wire] = fields.take<Address>(), wire);
  }
}

void Wiring::take_over(const Plan& plan, const Workers& workers, const Attachments& attachments,
                       Chains* chains) {
  if (!attachments.resumed) return;
  const Snapshot& snapshot = *attachments.resumed;
  const auto& leaves = plan.hierarchy.leaves;
  std::vector<std::uint32_t> leaf_of(snapshot.timers.size(), none);
  for (std::uint32_t leaf = 0; leaf < leaves.size(); ++leaf) {
    if (snapshot.timer_of(*leaves[leaf].model) != nullptr)
      leaf_of[Access::identity(*leaves[leaf].model).ordinal] = leaf;
  }
  // What a removed model sent keeps its place in a bag, ahead of what the next one sends.
  std::vector<std::uint32_t> source_of = leaf_of;
  for (std::uint32_t next = from_removed; std::uint32_t& source : std::views::reverse(source_of))
    next = source = std::min(source, next);
  std::map<PortNumber, std::vector<std::uint32_t>> observers_of;
  for (std::uint32_t number = 0; const OutputPort* port : attachments.observers.ports())
    observers_of[PortNumber::of(*port)].push_back(number++);

  const auto place_of = [&](PortNumber port) {
    return Access::identity(*leaves[leaf_of[port.model]].model).first_port + port.port;
  };
  if (chains != nullptr)
    chains->restore(snapshot.chains, snapshot.now,
                    [&](const Atomic& model) { return snapshot.is_busy(model); });
  for (const Snapshot::Message& message : snapshot.messages) {
    const auto& [tag, port, observer, source, value, in_transit] = message;
    // A replay has those on its recording.
    if (source == from_outside && attachments.recorded) continue;
    Address address{0, 0, source >= from_removed ? source : source_of[source], 0, false};
    if (observer != none) {
      if (observer >= observers_of[port].size()) continue;
      address.input = observers_of[port][observer];
      workers.observers().adopt(value, address, tag);
      continue;
    }
    const Location location = plan.locations[leaf_of[port.model]];
    address.model = location.index;
    address.input = input_of_[place_of(port)];
    if (chains != nullptr)
      chains->expect({ModelId{leaf_of[port.model]}, inputs_[address.input], ModelId{address.source},
                      source, tag});
    const InputTarget target{location.worker, address, {}};
    if (in_transit.sender != none) {
      in_transit_.push_back({&message, target});
    } else {
      workers.all()[target.worker]->admit(std::cref(value), {&target, 1}, tag);
    }
  }
  if (chains != nullptr) chains->end_restore();
  for (const auto& [port, pending] : snapshot.activities) {
    Activities& activities =
        *workers.all()[plan.locations[leaf_of[port.model]].worker]->activities();
    activities.adopt(as_activity(plan.hierarchy.ports[place_of(port)]), pending);
  }
}

void Wiring::send_what_was_in_transit(const Workers& workers, const Snapshot& snapshot) {
  const auto order = [](const Resent& each) {
    return std::pair{each.message->in_transit.sender, each.message->in_transit.bulletin};
  };
  std::ranges::stable_sort(in_transit_, {}, order);
  auto next = in_transit_.begin();
  for (const auto& worker : workers.all()) {
    const std::vector<Bulletin>& bulletins = snapshot.cores[worker->index()].bulletins;
    for (std::uint32_t number = 0; number <= bulletins.size(); ++number) {
      for (; next != in_transit_.end() && order(*next) == std::pair{worker->index(), number};
           ++next)
        worker->admit(std::cref(next->message->value), {&next->target, 1}, next->message->tag);
      if (number < bulletins.size()) worker->repeat(bulletins[number], number > 0);
    }
    worker->resume_decisions(snapshot.cores[worker->index()]);
  }
  in_transit_ = {};
}

void Wiring::lay_routes(const Plan& plan, const Workers& workers, const Attachments& attachments,
                        Chains* chains) {
  const std::set<std::uint32_t> probed =
      chains != nullptr ? probed_ports(plan) : std::set<std::uint32_t>{};
  routes_.reserve(plan.wires.size() + probed.size());
  const auto probe = [&](std::uint32_t port) {
    const std::uint32_t leaf = plan.hierarchy.ports[port].leaf;
    Access::add_route(as_output(plan.hierarchy.ports[port]),
                      {&workers.all()[plan.locations[leaf].worker]->writer(probe_exit, {}),
                       {0, port, leaf, 0, false}},
                      routes_);
  };
  // A port's routes are laid one after another.
  std::set<std::uint32_t> uncoupled = probed;
  for (std::uint32_t i = 0; i < plan.wires.size(); ++i) {
    const Wire& wire = plan.wires[i];
    const std::uint32_t sender = plan.locations[wire.from].worker;
    if (!plan.numbering.is_here(sender)) continue;
    const bool is_first = i == 0 || plan.wires[i - 1].output != wire.output;
    const bool is_last = i + 1 == plan.wires.size() || plan.wires[i + 1].output != wire.output;
    const auto far = far_addresses_.find(i);
    Route route{&workers.all()[sender]->writer(plan.exit_of(wire), wire.delay),
                far != far_addresses_.end() ? far->second : address_of(plan, wire)};
    route.address.is_shared =
        !is_first || !is_last ||
        (far == far_addresses_.end() && route.address.input >= first_shared_bag_input_);
    Access::add_route(as_output(plan.hierarchy.ports[wire.output]), route, routes_);
    if (is_last && uncoupled.erase(wire.output) > 0) probe(wire.output);
  }
  std::ranges::for_each(uncoupled, probe);
  far_addresses_.clear();
  take_over(plan, workers, attachments, chains);
  const Time from = attachments.resumed ? attachments.resumed->first_unhandled : Time{};
  for (const ScriptedInput& input : attachments.script) {
    for (const InputTarget& target : targets_of(plan, *input.port, from_script)) {
      if (input.time + target.delay >= from)
        workers.all()[target.worker]->admit(input.message, {&target, 1}, Tag{input.time});
    }
  }
  input_of_ = std::vector<std::uint32_t>{};
}

}  // namespace tactus::detail
