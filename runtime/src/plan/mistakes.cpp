// Each search is one pass over the wires, since the largest models pay for it too.
#include "plan/mistakes.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>
#include <set>
#include <tactus/cluster.hpp>
#include <tuple>

#include "model/access.hpp"

namespace tactus::detail {
namespace {

/// The function that a call of `output()` would reach, by the Itanium C++ ABI. A private member
/// that only hides it cannot be seen at compile time. A pointer to a virtual function holds its
/// offset in the table, with the lowest bit set on some machines.
const void* output_of(const Atomic& model) {
  const auto pointer = std::bit_cast<std::array<std::uintptr_t, 2>>(Access::output_function());
  const auto* const table =
      *static_cast<const void* const* const*>(static_cast<const void*>(&model));
  return table[pointer[0] / sizeof(void*)];
}

class Silent final : public Atomic {};

/// The first of some places, and how many there are.
class Places {
 public:
  template <class Describe>
  void add(Describe describe) {
    if (count_++ == 0) first_ = describe();
  }

  void warn(std::vector<std::string>& warnings, std::string_view advice) const {
    if (count_ == 0) return;
    warnings.push_back(fmt::format(
        "{}{}: {}", first_, count_ > 1 ? fmt::format(" and {} more", count_ - 1) : "", advice));
  }

 private:
  std::string first_;
  std::size_t count_ = 0;
};

Places silent_senders(const Plan& plan) {
  Places places;
  const void* const inherited = output_of(Silent{});
  std::uint32_t last = none;
  for (const Wire& wire : plan.wires) {
    if (std::exchange(last, wire.from) == wire.from) continue;
    const Atomic& model = *plan.hierarchy.leaves[wire.from].model;
    if (output_of(model) == inherited && dynamic_cast<const StandIn*>(&model) == nullptr)
      places.add([&model] { return model.path(); });
  }
  return places;
}

Places repeated_wires(const Plan& plan) {
  Places places;
  const auto& ports = plan.hierarchy.ports;
  std::vector<std::uint32_t> last_to(ports.size(), none);
  // Only of the ports that have two wires from one output.
  std::set<std::tuple<std::uint32_t, std::uint32_t, Duration>> seen;
  const auto search = [&](std::span<const Wire> wires) {
    for (std::uint32_t i = 0; i < wires.size(); ++i) {
      const Wire& wire = wires[i];
      if (wire.to == none) continue;
      const std::uint32_t last = std::exchange(last_to[wire.input], i);
      if (last >= i || wires[last].input != wire.input || wires[last].output != wire.output)
        continue;
      seen.emplace(wire.output, wire.input, wires[last].delay);
      if (seen.emplace(wire.output, wire.input, wire.delay).second) continue;
      places.add([&] {
        return ports[wire.output].port->path() + " to " + ports[wire.input].port->path();
      });
    }
  };
  search(plan.wires);
  for (const auto& [port, wires] : plan.external_wires) search(wires);
  return places;
}

Places uncoupled_inputs_of_joins(const Plan& plan) {
  Places places;
  if (plan.hierarchy.joins.empty()) return places;
  std::vector<bool> is_coupled(plan.hierarchy.ports.size());
  const auto mark = [&is_coupled](std::span<const Wire> wires) {
    for (const Wire& wire : wires) {
      if (wire.to != none) is_coupled[wire.input] = true;
    }
  };
  mark(plan.wires);
  for (const auto& [port, wires] : plan.external_wires) mark(wires);
  for (const std::uint32_t leaf : plan.hierarchy.joins) {
    const Identity& identity = Access::identity(*plan.hierarchy.leaves[leaf].model);
    for (std::size_t i = 0; i < identity.ports.entries().size(); ++i) {
      const Hierarchy::PortRef& port = plan.hierarchy.ports[identity.first_port + i];
      if (port.is_input && !is_coupled[identity.first_port + i])
        places.add([&port] { return port.port->path(); });
    }
  }
  return places;
}

}  // namespace

std::vector<std::string> find_mistakes(const Plan& plan) {
  std::vector<std::string> warnings;
  Places early;
  for (const std::uint32_t leaf : plan.hierarchy.early_drawers)
    early.add([&] { return plan.hierarchy.leaves[leaf].model->path(); });
  early.warn(warnings,
             "random() was used before it was seeded, which gives every model the same numbers; "
             "draw in start() instead of the constructor");
  silent_senders(plan).warn(
      warnings,
      "it will send nothing, since it does not override output(); that must be declared as "
      "`void output() const override`");
  repeated_wires(plan).warn(
      warnings, "they are coupled twice with the same delay, so each message arrives twice");
  uncoupled_inputs_of_joins(plan).warn(
      warnings,
      "nothing is coupled to it, so its task, which waits for every input, will never run");
  return warnings;
}

}  // namespace tactus::detail
