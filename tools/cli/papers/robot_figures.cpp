// The paper's two traces are repeated in logical time, whatever the run was.
#include "papers/robot_figures.hpp"

#include <fmt/format.h>

namespace tactus::cli {
namespace {

using namespace std::chrono_literals;

report::Rows papers_traces() {
  constexpr Time line_seen = 2'600'697us;
  constexpr Time stop_pressed = 130'403'002us;
  examples::Robot robot;
  Runtime runtime{robot, {.workers = 1}};
  runtime.script(robot.button, 2'517'459us, examples::Button::start);
  runtime.script(robot.light, line_seen, examples::Light::dark);
  runtime.script(robot.button, stop_pressed, examples::Button::stop);
  std::vector<std::pair<Time, examples::Motion>> commands;
  runtime.observe(robot.motors, [&commands](Time time, examples::Motion motion) {
    commands.emplace_back(time, motion);
  });
  runtime.run();

  report::Rows table{{"input", "at", "command", "here", "in the paper"}, {}};
  const auto add = [&](std::string input, Time given, Time papers) {
    const auto seconds = [](Time time) { return fmt::format("{:.6f} s", time.seconds()); };
    const auto [time, motion] = commands.at(table.rows.size());
    table.rows.push_back(
        {std::move(input), seconds(given), word_for(motion), seconds(time), seconds(papers)});
  };
  add("the line is seen", line_seen, 2'680'850us);
  add("stop is pressed", stop_pressed, 130'403'559us);
  return table;
}

report::Lines floor_plan(const examples::Track& track) {
  report::Lines chart{{"east, m"}, {"north, m"}, {}};
  const auto add = [&chart](std::string name, const std::vector<examples::Point>& points) {
    auto& series = chart.series.emplace_back(report::Lines::Series{std::move(name), {}});
    for (const examples::Point point : points)
      series.points.emplace_back(point.real(), point.imag());
  };
  add("the light sensor", track.path);
  add("the line", track.line.straight);
  add("its branch", track.line.branch);
  return chart;
}

report::Lines speed_chart(const RobotHistory& history) {
  report::Lines::Series curve{"speed", {{0, 0}}};
  for (const auto& [time, speed] : history.speeds) {
    curve.points.emplace_back(time.count(), curve.points.back().second);
    curve.points.emplace_back(time.count(), speed);
  }
  return {{"time", report::Axis::Unit::nanoseconds}, {"km/h"}, {curve}};
}

report::Lanes command_chart(const RobotHistory& history) {
  constexpr std::array kinds{"stop", "forward", "left", "right"};
  report::Lanes chart{{"motors"}, {}, {Time{}, history.end}, {}};
  for (const auto& [time, motion] : history.commands) {
    const std::string kind = kinds.at(static_cast<std::size_t>(motion));
    if (!chart.spans.empty() && chart.spans.back().kind == kind) continue;
    if (!chart.spans.empty()) chart.spans.back().end = time;
    chart.spans.push_back({0, kind, kind, time, std::max(time, history.end)});
  }
  return chart;
}

}  // namespace

std::string word_for(examples::Motion motion) {
  return std::array{"stop", "forward", "turn", "right"}.at(static_cast<std::size_t>(motion));
}

report::Page robot_figures(const RobotHistory& history, const examples::Track* track) {
  report::Page page;
  page.sections.push_back({"Figures 8 and 9: the paper's traces",
                           "The paper's inputs, in logical time. Its own times include what its "
                           "board took to compute.",
                           papers_traces()});
  if (track != nullptr) {
    page.tone = track->has_arrived ? report::Page::Tone::good : report::Page::Tone::neutral;
    page.verdict = track->has_arrived ? "The robot reached its destination"
                                      : "The robot has not reached its destination";
    page.sections.push_back({"Figure 10: along the line",
                             "As in the paper, it turns right at a junction. Off the line it "
                             "stops, turns a little and looks again.",
                             floor_plan(*track)});
  }
  if (!history.speeds.empty()) page.sections.push_back({"Speed", "", speed_chart(history)});
  if (!history.commands.empty()) page.sections.push_back({"Commands", "", command_chart(history)});
  return page;
}

}  // namespace tactus::cli
