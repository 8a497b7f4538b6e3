// Which models each model's output feeds, and what an input costs them. All workers read it.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "admission/terms.hpp"
#include "plan/adjacency.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

class Influence {
 public:
  /// The mandatory work that one message causes.
  struct Effect {
    std::uint32_t rank;
    Location location;
    Duration delay;
    Duration input_cost;
    Terms reaction;
  };

  explicit Influence(const Plan& plan);

  [[nodiscard]] const InputTerms& declared(std::uint32_t rank) const {
    return receivers_[rank].declared;
  }

  /// For the model's own worker: an input took `input_cost`, and started `reaction`.
  void learn(std::uint32_t rank, Duration input_cost, const Terms& reaction);

  /// Those of a computation in `state`, or in any state if that is null, that cost anything.
  template <class Visit>
  void for_each_effect(std::uint32_t rank, const State* state, Visit visit) const {
    for (const Edge& feed : feeds_.of(rank)) {
      if (state != nullptr && std::ranges::find(state->sends, feed.port) == state->sends.end())
        continue;
      const Effect effect = effect_of(feed);
      if (effect.input_cost > Duration{} || effect.reaction.must_be_planned_for()) visit(effect);
    }
  }

 private:
  struct Edge {
    const Port* port = nullptr;
    std::uint32_t to = 0;
    Duration delay;
  };

  /// What is learnt is the worst seen of each figure, so a reader may mix old ones with new.
  struct Receiver {
    Location location{};
    InputTerms declared;
    std::atomic<Duration> input_cost{Duration{}};
    std::atomic<Duration> cost{Duration{}};
    std::atomic<Duration> advance{infinity};
    std::atomic<Duration> deadline{infinity};
  };

  [[nodiscard]] Effect effect_of(const Edge& feed) const;

  Adjacency<Edge> feeds_;
  std::vector<Receiver> receivers_;
};

}  // namespace tactus::detail
