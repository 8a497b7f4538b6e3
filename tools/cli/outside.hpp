// What the commands with outside ports share.
#pragma once

#include <tactus/gateway.hpp>

#include "output.hpp"

namespace tactus::cli {

/// Says on standard error where a peer can find it.
void announce(const Endpoint& listening);

/// Throws if the lines would be mixed with JSON.
void claim_standard_output(bool prints_json);
/// Sends what is printed from now on to standard error, and so keeps it out of a pipeline.
void leave_standard_output();

void add_traffic(Findings& findings, const GatewayCounts& counts);

}  // namespace tactus::cli
