// Decides how a sketch's dynamic model changes, for both the runtime and the reference simulator.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "support/sketch.hpp"

namespace tactus::test {

struct Change {
  enum class Kind : std::uint8_t { add, remove, connect, disconnect, deliver };

  Kind kind;
  /// All of it for the couplings, and otherwise only its `to`.
  Sketch::Coupling coupling;
  /// The seed of the atomic model that is added, or what is delivered.
  Value value = 0;
};

/// Like a `Brain`, its state is a hash of all that it has met.
class Rebuilder {
 public:
  Rebuilder(const Sketch& sketch, std::size_t node)
      : own_{node}, state_{sketch.nodes[node].seed}, next_node_{sketch.nodes.size()} {
    for (std::size_t child = 1; child < sketch.nodes.size(); ++child) {
      if (sketch.nodes[child].parent == node) children_.push_back(child);
    }
    for (const Sketch::Coupling& coupling : sketch.couplings) {
      if (coupling.owner == node) couplings_.push_back(coupling);
    }
  }

  /// `changed` are the states of the members that have just made a transition. Few steps of an
  /// instant change anything, so that every zero-time loop ends.
  std::vector<Change> after_step(Time now, std::span<const std::uint64_t> changed) {
    steps_at_last_ = std::exchange(last_, now) == now ? steps_at_last_ + 1 : 0;
    state_ = stir(state_, static_cast<std::uint64_t>(now.count()));
    for (const std::uint64_t state : changed) state_ = stir(state_, state);
    Random random{state_};
    std::vector<Change> changes;
    for (auto left = steps_at_last_ < 2 ? random.below(5) : 0; left > 0; --left)
      choose(random, changes);
    return changes;
  }

  [[nodiscard]] std::uint64_t state() const { return state_; }
  [[nodiscard]] const std::vector<std::size_t>& children() const { return children_; }

  void checkpoint(Archive& archive) {
    archive(state_, next_node_, children_, couplings_, last_, steps_at_last_);
  }

 private:
  void choose(Random& random, std::vector<Change>& changes) {
    constexpr std::size_t most_children = 6;
    const auto kind = random.below(8);
    if (children_.empty() || (kind < 2 && children_.size() < most_children)) {
      changes.push_back(
          {Change::Kind::add, {.to = {children_.emplace_back(next_node_++)}}, random()});
      return;
    }
    const std::size_t child = children_[random.below(children_.size())];
    if (kind == 2) {
      changes.push_back({Change::Kind::remove, {.to = {child}}});
      std::erase(children_, child);
      std::erase_if(couplings_, [child](const Sketch::Coupling& it) {
        return it.from.node == child || it.to.node == child;
      });
    } else if (kind == 3) {
      changes.push_back(
          {Change::Kind::deliver, {.to = {child, true, random.below(sketch_ports)}}, random()});
    } else if (kind == 4 && !couplings_.empty()) {
      const Sketch::Coupling gone = couplings_[random.below(couplings_.size())];
      changes.push_back({Change::Kind::disconnect, gone});
      std::erase_if(couplings_, [&gone](const Sketch::Coupling& it) {
        return it.from == gone.from && it.to == gone.to;
      });
    } else {
      const std::size_t other =
          random.chance(0.4) ? own_ : children_[random.below(children_.size())];
      const auto [from, to] =
          random.chance(0.5) ? std::pair{child, other} : std::pair{other, child};
      couplings_.push_back({own_,
                            {from, from == own_, random.below(sketch_ports)},
                            {to, to != own_, random.below(sketch_ports)},
                            Duration::from_ns(1000) * random.below(3)});
      changes.push_back({Change::Kind::connect, couplings_.back()});
    }
  }

  std::size_t own_;
  std::uint64_t state_;
  std::size_t next_node_;
  std::vector<std::size_t> children_;
  std::vector<Sketch::Coupling> couplings_;
  Time last_;
  int steps_at_last_ = 0;
};

}  // namespace tactus::test
