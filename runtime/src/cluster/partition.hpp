// What the ranks settle between them before a run: who has which models, and the wires that join
// them.
#pragma once

#include <cstdint>
#include <vector>

#include "cluster/communicator.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

/// Throws `SetupError` if the ranks have different models or options, or a wire between two has a
/// type that cannot cross.
class RankPartitioner final : public Partitioner {
 public:
  explicit RankPartitioner(Communicator& communicator) : communicator_{&communicator} {}

  [[nodiscard]] std::vector<std::uint32_t> partition(Plan& plan,
                                                     const ExternalPorts& external_ports,
                                                     const Options& options,
                                                     unsigned cores) override;
  [[nodiscard]] std::vector<LinkPlan> share_links(const Plan& plan) override;

 private:
  Communicator* communicator_;
};

}  // namespace tactus::detail
