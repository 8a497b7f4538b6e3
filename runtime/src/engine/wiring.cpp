// Every port is reset, since an earlier runtime may have left its own routes and bags there.
#include "engine/wiring.hpp"

#include "model/access.hpp"

namespace tactus::detail {
namespace {

// NOLINTBEGIN(*-static-cast-downcast): ports have no virtual functions, and `is_input` tells which
InputPort& as_input(const Hierarchy::PortRef& ref) { return static_cast<InputPort&>(*ref.port); }
OutputPort& as_output(const Hierarchy::PortRef& ref) { return static_cast<OutputPort&>(*ref.port); }
// NOLINTEND(*-static-cast-downcast)

}  // namespace

Wiring::Wiring(const Plan& plan, Observers& observers)
    : inputs_(observers.ports().size(), &observers.input()) {
  const Hierarchy& hierarchy = plan.hierarchy;
  for (Coupled* coupled : hierarchy.branches) Access::runtime(*coupled) = claim_;
  for (const Hierarchy::Leaf& leaf : hierarchy.leaves)
    Access::random(*leaf.model) = Random{leaf.seed};

  input_of_.reserve(hierarchy.ports.size());
  for (const Hierarchy::PortRef& port : hierarchy.ports) {
    input_of_.push_back(static_cast<std::uint32_t>(inputs_.size()));
    if (!port.is_input) {
      Access::clear_routes(as_output(port));
    } else if (port.leaf != none) {
      InputPort& input = *inputs_.emplace_back(&as_input(port));
      Access::first(input) = nullptr;
      Access::size(input) = 0;
    }
  }
}

void Wiring::lay_routes(const Plan& plan, std::span<const std::unique_ptr<Worker>> workers,
                        std::span<const ScriptedInput> script) {
  const std::vector<std::uint32_t> input_of = std::move(input_of_);
  routes_.reserve(plan.wires.size());
  for (const Wire& wire : plan.wires) {
    Worker& sender = *workers[plan.seats[wire.from].worker];
    const Seat seat = plan.seat_of(wire.to);
    const std::uint32_t input = wire.to == none ? wire.input : input_of[wire.input];
    const Route route{&sender.pen(seat.worker, wire.delay),
                      {seat.index, input, wire.from, 0, false}};
    Access::add_route(as_output(plan.hierarchy.ports[wire.output]), route, routes_);
  }
  for (const ScriptedInput& input : script) {
    const std::uint32_t port = plan.hierarchy.index_of(*input.port);
    const Seat seat = plan.seats[plan.hierarchy.ports[port].leaf];
    workers[seat.worker]->script(input, {seat.index, input_of[port], none, 0, false});
  }
}

}  // namespace tactus::detail
