// What the commands with outside ports share.
#pragma once

#include <map>
#include <tactus/gateway.hpp>
#include <vector>

#include "command.hpp"
#include "command/print_run.hpp"
#include "command/run_flags.hpp"

namespace tactus::cli {

/// A gateway for each rank that has ports. In a cluster, every rank makes the same calls.
class OutsidePorts {
 public:
  explicit OutsidePorts(const RunFlags& flags, const GatewayLimits& limits = {})
      : flags_{&flags}, limits_{limits} {}

  [[nodiscard]] Gateway& on(unsigned rank, Runtime& runtime);
  /// Says on standard error where a peer can find what that rank has opened, unless it has before.
  void announce(const Endpoint& listening, unsigned rank = 0);
  /// Closes the gateways first, which settles their counts. Without any it adds nothing.
  void add_traffic(Findings& findings);

 private:
  [[nodiscard]] unsigned real_rank(unsigned rank) const;

  const RunFlags* flags_;
  GatewayLimits limits_;
  std::map<unsigned, Gateway> gateways_;
  std::vector<std::string> announced_;
};

/// Throws if the lines would be mixed with JSON.
void claim_standard_output(bool prints_json);
/// Sends what is printed from now on to standard error, and so keeps it out of a pipeline.
void leave_standard_output();

}  // namespace tactus::cli
