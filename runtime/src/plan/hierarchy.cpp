// One walk over the hierarchy, without recursion. A large model is far more than the caches hold,
// so each part is visited once, and a coupled model's couplings are read right after its children.
#include "plan/hierarchy.hpp"

#include <fmt/format.h>

#include <bit>
#include <ranges>
#include <set>
#include <span>
#include <tactus/error.hpp>

#include "model/access.hpp"
#include "model/coupled.hpp"
#include "model/random.hpp"
#include "plan/components.hpp"

namespace tactus::detail {
namespace {

/// Throws for the first coupled model that another runtime holds, or that has namesakes for
/// children, which would share a path and so a random stream.
void refuse_first_flaw(Coupled& top) {
  for (Component* model : components_of(top)) {
    Coupled* const coupled = Access::as_coupled(*model);
    if (coupled == nullptr) continue;
    if (!Access::runtime(*coupled).expired())
      throw SetupError{coupled->path() + " already belongs to another runtime"};
    std::set<std::string_view> names;
    for (const auto& child : std::views::reverse(Access::children(*coupled))) {
      if (!names.insert(child->name()).second)
        throw SetupError{
            fmt::format("{}: two children are named {}", coupled->path(), child->name())};
    }
  }
}

/// Vectors that grew would touch twice the memory.
void reserve_for(const Coupled& top, Hierarchy& hierarchy) {
  std::size_t children = 0;
  std::size_t ports = Access::identity(top).ports.entries().size();
  std::size_t couplings = 0;
  for (std::vector<const Coupled*> left{&top}; !left.empty();) {
    const Coupled& coupled = *left.back();
    left.pop_back();
    children += Access::children(coupled).size();
    couplings += Access::couplings(coupled).size();
    if (const auto& extras = Access::identity(coupled).extras) {
      ports += extras->ports_of_children;
      left.insert(left.end(), extras->coupled_children.begin(), extras->coupled_children.end());
    }
  }
  hierarchy.leaves.reserve(children);
  hierarchy.ports.reserve(ports);
  hierarchy.couplings.reserve(couplings);
}

class HierarchyWalk {
 public:
  HierarchyWalk(Hierarchy& hierarchy, Coupled& top) : hierarchy_{&hierarchy}, top_{&top} {}

  void run(std::uint64_t seed) {
    visit(*top_, {nullptr, seed, {}, {}});
    while (!open_.empty()) {
      Branch& branch = open_.back();
      const auto& children = Access::children(*branch.model);
      const auto next = children.begin() + branch.visited++;
      if (next == children.end()) {
        close(*branch.model);
        open_.pop_back();
      } else {
        prefetch_children(next, children.end());
        visit(**next, branch);
      }
    }
  }

 private:
  struct Branch {
    Coupled* model;
    std::uint64_t seed;
    std::optional<unsigned> worker;
    std::optional<unsigned> rank;
    std::ptrdiff_t visited = 0;  // Of its children.
  };

  void visit(Component& model, const Branch& parent) {
    Identity& identity = Access::identity(model);
    const std::uint64_t seed = seeds_.emplace_back(sibling_seeds_.of(parent.seed, identity.name));
    const auto worker = identity.worker ? identity.worker : parent.worker;
    const auto rank = identity.rank >= 0 ? std::optional<unsigned>{identity.rank} : parent.rank;

    ModelId leaf = no_model;
    if (Atomic* const atomic = Access::as_atomic(model)) {
      leaf = ModelId{static_cast<std::uint32_t>(hierarchy_->leaves.size())};
      // Field by field, here and below, since a copy would stall on the fields just written.
      Hierarchy::Leaf& added = hierarchy_->leaves.emplace_back();
      added.model = atomic;
      added.seed = seed;
      if (worker) added.worker.emplace(*worker);
      if (rank) added.rank.emplace(*rank);
      note_traits(*atomic, leaf);
    } else {
      Coupled* const coupled = Access::as_coupled(model);
      if (!Access::runtime(*coupled).expired()) refuse_first_flaw(*top_);
      hierarchy_->branches.push_back(coupled);
      open_.push_back({coupled, seed, worker, rank});
    }

    std::vector<Hierarchy::PortRef>& ports = hierarchy_->ports;
    identity.first_port = static_cast<std::uint32_t>(ports.size());
    for (const PortEntry& entry : identity.ports.entries()) {
      if (entry.is_activity)
        hierarchy_->activities.push_back(static_cast<std::uint32_t>(ports.size()));
      Hierarchy::PortRef& ref = ports.emplace_back();
      ref.port = entry.port_of(model);
      ref.leaf = leaf;
      ref.is_input = entry.is_input;
    }
  }

  void note_traits(Atomic& model, std::uint32_t leaf) {
    Identity& identity = Access::identity(model);
    if (identity.statistics) hierarchy_->with_statistics.push_back(leaf);
    if (identity.is_join) hierarchy_->joins.push_back(leaf);
    if (identity.is_dynamic) hierarchy_->dynamic.push_back(leaf);
    if (!std::exchange(identity.has_been_planned, true))
      identity.drew_before_seeding = Access::random(model) != unseeded_;
    if (identity.drew_before_seeding) hierarchy_->early_drawers.push_back(leaf);
    hierarchy_->has_run_elsewhere |= !identity.runs_here;
  }

  void close(const Coupled& coupled) {
    const std::size_t children = Access::children(coupled).size();
    if (has_repeats(std::span{seeds_}.last(children))) refuse_first_flaw(*top_);
    seeds_.resize(seeds_.size() - children);
    for (const auto& [from, to, delay] : Access::couplings(coupled))
      hierarchy_->couplings.push_back(
          {hierarchy_->index_of(*from), hierarchy_->index_of(*to), delay});
  }

  /// Namesakes have the same seed, and seeds are their own hashes.
  [[nodiscard]] bool has_repeats(std::span<const std::uint64_t> seeds) {
    table_.assign(std::bit_ceil(4 * seeds.size()), none);
    const std::size_t mask = table_.size() - 1;
    for (std::uint32_t i = 0; i < seeds.size(); ++i) {
      std::size_t place = seeds[i] & mask;
      for (; table_[place] != none; place = (place + 1) & mask) {
        if (seeds[table_[place]] == seeds[i]) return true;
      }
      table_[place] = i;
    }
    return false;
  }

  Hierarchy* hierarchy_;
  Coupled* top_;
  Random unseeded_;
  SiblingSeeds sibling_seeds_;
  std::vector<Branch> open_;
  std::vector<std::uint64_t> seeds_;  // Of the children so far of those that are open.
  std::vector<std::uint32_t> table_;
};

}  // namespace

bool Hierarchy::Leaf::is_stand_in() const { return dynamic_cast<const StandIn*>(model) != nullptr; }

Hierarchy::Hierarchy(Coupled& top, std::uint64_t seed) {
  reserve_for(top, *this);
  HierarchyWalk{*this, top}.run(seed);
}

std::uint32_t Hierarchy::index_of(const Port& port) const {
  const std::uint32_t index = Access::identity(port.owner()).first_port + Access::index(port);
  if (index >= ports.size() || ports[index].port != &port) {
    throw SetupError{port.path() + " is not part of " + branches.front()->path()};
  }
  return index;
}

}  // namespace tactus::detail
