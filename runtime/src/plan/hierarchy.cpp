// One walk over the hierarchy, without recursion.
#include "plan/hierarchy.hpp"

#include <fmt/format.h>

#include <bit>
#include <ranges>
#include <span>
#include <tactus/error.hpp>

#include "model/access.hpp"

namespace tactus::detail {
namespace {

struct Visit {
  Component* model;
  std::uint64_t seed;
  std::optional<unsigned> worker;
  std::optional<unsigned> rank;
};

Visit enter(Component& model, const Visit& parent) {
  const Identity& identity = Access::identity(model);
  return {&model, child_seed(parent.seed, identity.name),
          identity.worker ? identity.worker : parent.worker,
          identity.rank >= 0 ? std::optional<unsigned>{identity.rank} : parent.rank};
}

/// Namesakes would share a path, and so a random stream. Their seeds find them in a hash table.
void refuse_namesakes(const Coupled& parent, std::span<const Visit> siblings) {
  std::vector<const Visit*> table(std::bit_ceil(2 * siblings.size()));
  const std::size_t mask = table.size() - 1;
  for (const Visit& sibling : siblings) {
    std::size_t place = sibling.seed & mask;
    for (; table[place] != nullptr; place = (place + 1) & mask) {
      if (table[place]->seed == sibling.seed &&
          table[place]->model->name() == sibling.model->name()) {
        throw SetupError{
            fmt::format("{}: two children are named {}", parent.path(), sibling.model->name())};
      }
    }
    table[place] = &sibling;
  }
}

bool drew_before_seeding(Atomic& model, const Random& unseeded) {
  Identity& identity = Access::identity(model);
  if (!std::exchange(identity.has_been_planned, true))
    identity.drew_before_seeding = Access::random(model) != unseeded;
  return identity.drew_before_seeding;
}

void note_traits(Hierarchy& hierarchy, std::uint32_t leaf, const Random& unseeded) {
  Atomic& model = *hierarchy.leaves[leaf].model;
  if (Access::identity(model).statistics) hierarchy.with_statistics.push_back(leaf);
  if (Access::identity(model).is_join) hierarchy.joins.push_back(leaf);
  if (Access::identity(model).is_dynamic) hierarchy.dynamic.push_back(leaf);
  if (drew_before_seeding(model, unseeded)) hierarchy.early_drawers.push_back(leaf);
}

}  // namespace

Hierarchy::Hierarchy(Coupled& top, std::uint64_t seed) {
  const Random unseeded;
  std::vector<Visit> stack{enter(top, {nullptr, seed, {}, {}})};
  while (!stack.empty()) {
    const Visit visit = stack.back();
    stack.pop_back();

    std::uint32_t leaf = none;
    if (auto* atomic = Access::as_atomic(*visit.model)) {
      leaf = static_cast<std::uint32_t>(leaves.size());
      leaves.push_back({atomic, visit.seed, visit.worker, visit.rank});
      note_traits(*this, leaf, unseeded);
    } else {
      Coupled& coupled = *Access::as_coupled(*visit.model);
      if (!Access::runtime(coupled).expired()) {
        throw SetupError{coupled.path() + " already belongs to another runtime"};
      }
      branches.push_back(&coupled);
      const auto& children = Access::children(coupled);
      for (const auto& child : std::views::reverse(children)) {
        stack.push_back(enter(*child, visit));
      }
      refuse_namesakes(coupled, std::span{stack}.last(children.size()));
    }

    Identity& identity = Access::identity(*visit.model);
    identity.first_port = static_cast<std::uint32_t>(ports.size());
    for (const PortEntry& entry : identity.ports.entries()) {
      if (entry.is_activity) activities.push_back(static_cast<std::uint32_t>(ports.size()));
      ports.push_back({entry.port_of(*visit.model), leaf, entry.is_input});
    }
  }
}

std::uint32_t Hierarchy::index_of(const Port& port) const {
  const std::uint32_t index = Access::identity(port.owner()).first_port + Access::index(port);
  if (index >= ports.size() || ports[index].port != &port) {
    throw SetupError{port.path() + " is not part of " + branches.front()->path()};
  }
  return index;
}

}  // namespace tactus::detail
