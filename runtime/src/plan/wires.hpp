// Flattens the couplings of a hierarchy.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <tactus/port.hpp>
#include <tactus/time.hpp>
#include <vector>

#include "plan/hierarchy.hpp"

namespace tactus::detail {

/// One path from an atomic model's output to an atomic model's input, or to an observer.
struct Wire {
  std::uint32_t output;  // A port of the hierarchy.
  std::uint32_t input;   // Likewise, or the observer's index.
  ModelId from;
  ModelId to;  // `no_model` for an observer.
  Duration delay;
};

/// The ports at which the application meets the model.
struct ExternalPorts {
  std::span<const OutputPort* const> observed;
  std::vector<const InputPort*> scripted;
  std::vector<const InputPort*> inlets;
  std::span<const unsigned> observer_ranks{};
};

/// For each scripted port and inlet, the wires from it. They come `from` no leaf.
using ExternalWires = std::map<const InputPort*, std::vector<Wire>>;

/// The wires of each output are adjacent. The time taken is linear in couplings plus wires.
/// Throws `SetupError` if couplings form a loop that passes no atomic model.
[[nodiscard]] std::vector<Wire> flatten(const Hierarchy& hierarchy,
                                        const ExternalPorts& external_ports,
                                        ExternalWires& external_wires);

/// By port: whether an urgent coupling leads to it, or its model reacts to input under a deadline.
[[nodiscard]] std::vector<bool> find_urgent_ports(const Hierarchy& hierarchy);

}  // namespace tactus::detail
