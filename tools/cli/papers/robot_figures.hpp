// Figures 8 to 10 of Wainer, Goldstein and Khan's DEVS tutorial.
#pragma once

#include <tactus/report/page.hpp>
#include <utility>
#include <vector>

#include "examples/robot/track.hpp"

namespace tactus::cli {

/// Of the start of a run, if it is a long one.
struct RobotHistory {
  static constexpr std::size_t max_entries = 10'000;

  std::vector<std::pair<Time, examples::Motion>> commands;
  std::vector<std::pair<Time, examples::Speed>> speeds;
  Time end;
};

/// As a peer and --outputs get it. A left turn is "turn".
[[nodiscard]] std::string word_for(examples::Motion motion);

/// There is no track if a peer drove the robot.
[[nodiscard]] report::Page robot_figures(const RobotHistory& history, const examples::Track* track);

}  // namespace tactus::cli
