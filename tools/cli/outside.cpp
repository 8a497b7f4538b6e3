// Standard output belongs to an actuator alone, if one writes there.
#include "outside.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>
#include <tactus/error.hpp>

#include "clustered.hpp"

namespace tactus::cli {

unsigned OutsidePorts::real_rank(unsigned rank) const {
  const Cluster* const cluster = flags_->options.cluster;
  return cluster != nullptr ? rank % cluster->ranks() : 0;
}

Gateway& OutsidePorts::on(unsigned rank, Runtime& runtime) {
  return gateways_.try_emplace(real_rank(rank), runtime, limits_, real_rank(rank)).first->second;
}

void OutsidePorts::announce(const Endpoint& listening, unsigned rank) {
  if (listening.kind != Endpoint::Kind::tcp && listening.kind != Endpoint::Kind::udp) return;
  rank = real_rank(rank);
  const std::string line =
      fmt::format("tactus: {}listening on {}\n",
                  flags_->options.cluster != nullptr ? fmt::format("rank {} is ", rank) : "",
                  from_all_ranks(to_string(listening), *flags_).at(rank));
  if (std::ranges::count(announced_, line) == 0) std::cerr << announced_.emplace_back(line);
}

void claim_standard_output(bool prints_json) {
  if (prints_json) throw SetupError{"--json needs standard output, which an actuator writes to"};
}

void leave_standard_output() { dup2(STDERR_FILENO, STDOUT_FILENO); }

void OutsidePorts::add_traffic(Findings& findings) {
  if (gateways_.empty()) return;
  for (auto& [rank, gateway] : gateways_) gateway.close();
  const auto own =
      gateways_.find(flags_->options.cluster != nullptr ? flags_->options.cluster->rank() : 0);
  const GatewayCounts counts =
      sum_over_ranks(own != gateways_.end() ? own->second.counts() : GatewayCounts{}, *flags_,
                     &GatewayCounts::received, &GatewayCounts::unparsed, &GatewayCounts::too_long,
                     &GatewayCounts::too_fast, &GatewayCounts::sent, &GatewayCounts::unsent,
                     &GatewayCounts::peers_dropped);
  findings.table.rows.emplace_back(
      "lines in",
      fmt::format("{} taken; {} unparsed, {} too long, {} too fast", grouped(counts.received),
                  grouped(counts.unparsed), grouped(counts.too_long), grouped(counts.too_fast)));
  findings.table.rows.emplace_back(
      "lines out",
      fmt::format("{} sent; {} had no taker or were cut off, {} peers dropped",
                  grouped(counts.sent), grouped(counts.unsent), grouped(counts.peers_dropped)));
  findings.json["lines"] = {{"received", counts.received},
                            {"unparsed", counts.unparsed},
                            {"too_long", counts.too_long},
                            {"too_fast", counts.too_fast},
                            {"sent", counts.sent},
                            {"unsent", counts.unsent},
                            {"peers_dropped", counts.peers_dropped}};
}

}  // namespace tactus::cli
