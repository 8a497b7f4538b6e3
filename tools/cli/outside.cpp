// Standard output belongs to an actuator alone, if one writes there.
#include "outside.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>
#include <tactus/error.hpp>

namespace tactus::cli {

void announce(const Endpoint& listening) {
  if (listening.kind == Endpoint::Kind::tcp || listening.kind == Endpoint::Kind::udp)
    std::cerr << "tactus: listening on " + to_string(listening) + '\n';
}

void claim_standard_output(bool prints_json) {
  if (prints_json) throw SetupError{"--json needs standard output, which an actuator writes to"};
}

void leave_standard_output() { dup2(STDERR_FILENO, STDOUT_FILENO); }

void add_traffic(Findings& findings, Gateway& gateway) {
  gateway.close();
  const GatewayCounts counts = gateway.counts();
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
