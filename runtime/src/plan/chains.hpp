// Finds the models and wires that the samples of each declared chain can pass.
#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "plan/wires.hpp"

namespace tactus::detail {

/// Ports and leaves are given by their numbers in the hierarchy.
struct ChainPlan {
  std::string name;
  const Port* from;
  const Port* to;
  Duration deadline;

  /// The ports of atomic models that stand behind `from`, and behind `to`.
  std::set<std::uint32_t> sources{};
  std::set<std::uint32_t> sinks{};
  std::set<ModelId> leaves{};
  /// The inputs at which a sample can arrive, and all the wires from those leaves to them.
  std::set<std::uint32_t> inputs{};
  std::vector<Wire> wires{};
};

/// Throws `SetupError` if two have one name, or if nothing leads from a chain's start to its end.
[[nodiscard]] std::vector<ChainPlan> plan_chains(const Hierarchy& hierarchy,
                                                 std::span<const Wire> wires);

}  // namespace tactus::detail
