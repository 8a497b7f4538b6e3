// The ranks of a run on a cluster, which agree through its collectives.
#pragma once

#include <memory>

#include "run/ranks.hpp"
#include "run/wiring.hpp"

namespace tactus::detail {

/// All ranks call it together. It opens their links, before the wiring's routes are laid. `boards`
/// are by party.
[[nodiscard]] std::unique_ptr<Ranks> join_cluster(const Plan& plan, const Attachments& attachments,
                                                  const Options& options, Control& control,
                                                  Wiring& wiring, LinkGraph& link_graph,
                                                  std::span<SlackBoard> boards);

}  // namespace tactus::detail
