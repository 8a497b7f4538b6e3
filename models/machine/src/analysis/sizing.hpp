// How few workers a periodic design needs, and how much load they bear. Every answer has passed
// both the feasibility graph and a predicted run, but the searches are bounded and may miss a
// better one.
#pragma once

#include <optional>

#include "analysis/demand.hpp"

namespace tactus::machine {

/// The earliest on any worker.
[[nodiscard]] std::optional<Analysis::Witness> find_witness(const Demand& demand,
                                                            const Placement& placement,
                                                            double load);

class Sizing {
 public:
  Sizing(const ModelIndex& models, const Trajectory& trajectory, const Demand& demand,
         const Question& question)
      : models_{&models}, trajectory_{trajectory}, demand_{&demand}, question_{&question} {}

  /// `known` is a placement that fits, if there is one.
  [[nodiscard]] std::optional<Placement> fewest_workers(const std::optional<Placement>& known);
  [[nodiscard]] double highest_load(const Placement& placement, bool fits_as_it_is);

 private:
  using Group = std::vector<std::uint32_t>;

  [[nodiscard]] bool passes_prediction(const Placement& placement, double load);
  [[nodiscard]] bool fits(const Placement& placement);
  [[nodiscard]] bool can_share_a_core(const Group& group);
  [[nodiscard]] Placement spread(unsigned workers, const Group& order) const;
  [[nodiscard]] std::optional<Placement> pack(unsigned workers, const Group& order);
  [[nodiscard]] double highest_feasible_load(const Placement& placement) const;

  const ModelIndex* models_;
  Trajectory trajectory_;
  const Demand* demand_;
  const Question* question_;
  std::size_t effort_ = 0;  // In jobs.
};

}  // namespace tactus::machine
