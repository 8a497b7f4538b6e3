// What the commands with outside ports share.
#pragma once

#include <tactus/gateway.hpp>

#include "command.hpp"
#include "command/findings.hpp"

namespace tactus::cli {

/// Says on standard error where a peer can find it.
void announce(const Endpoint& listening);

/// Throws if the lines would be mixed with JSON.
void claim_standard_output(bool prints_json);
/// Sends what is printed from now on to standard error, and so keeps it out of a pipeline.
void leave_standard_output();

/// Closes the gateway first, which settles its counts.
void add_traffic(Findings& findings, Gateway& gateway);

}  // namespace tactus::cli
