// A sweep of injection rates as a table, as JSON and as CSV, whose cells are the JSON's.
#include <fmt/format.h>

#include <array>

#include "network/network_output.hpp"
#include "output/csv_file.hpp"

namespace tactus::report {
namespace {

constexpr auto sweep_columns = std::to_array<std::string_view>(
    {"injection_rate", "verdict", "offered_flit_rate", "accepted_flit_rate",
     "accepted_flit_rate_ci", "packet_latency", "packet_latency_ci", "p50", "p90", "p99", "p999",
     "max", "network_latency", "network_latency_ci", "hops", "hops_ci", "packets", "cycles"});

Json json_of(const noc::Point& point, const noc::Config& config) {
  Json json{{"injection_rate", point.injection_rate}};
  json.update(report::to_json(point.figures, config));
  return json;
}

/// Each point has one worker, whatever the study has.
noc::KernelChoice kernel_of(const NetworkSweep& sweep) {
  Options of_point = sweep.study.options;
  of_point.workers = 1;
  of_point.cluster = nullptr;
  return choose_kernel(sweep.config, of_point, sweep.study.setup);
}

std::string bracket_of(const noc::Saturation& saturation) {
  const auto& [stable, unstable] = saturation;
  if (!unstable) return "not reached";
  if (!stable) return fmt::format("below {}", unstable->injection_rate);
  return fmt::format("between {} and {}, at {:.4f} flits per node and cycle",
                     stable->injection_rate, unstable->injection_rate,
                     stable->figures.accepted_flit_rate);
}

Table tabulate(const std::vector<noc::Point>& points, const std::string& title) {
  constexpr std::string_view row = "{:>17}  {:>17}  {:>6}  {:>6}  {:>6}  {}";
  Table table{title,
              {{"injection_rate", fmt::format(row, "accepted flits", "packet latency", "median",
                                              "99%", "hops", "verdict")}}};
  for (const auto& [rate, figures] : points) {
    table.rows.emplace_back(
        fmt::format("{}", rate),
        fmt::format(
            row,
            fmt::format("{:.4f} +- {:.4f}", figures.accepted_flit_rate,
                        figures.accepted_flit_rate_ci),
            fmt::format("{:.2f} +- {:.2f}", figures.packet_latency, figures.packet_latency_ci),
            figures.packet_latencies.p50, figures.packet_latencies.p99,
            fmt::format("{:.2f}", figures.hops), to_string(figures.verdict)));
  }
  return table;
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const NetworkSweep& sweep) {
  const std::string took = sweep.run_time > Duration{} ? " in " + rounded(sweep.run_time) : "";
  Table table = tabulate(
      sweep.points, fmt::format("{}: {} rates{}{}", title_of(sweep.config), sweep.points.size(),
                                took, sweep.was_stopped ? ", interrupted" : ""));
  table.rows.emplace_back("saturation", bracket_of(saturation_of(sweep.points)));
  table.rows.emplace_back("kernel", describe(kernel_of(sweep)));
  print(out, table);
  return out;
}

void write_json(std::ostream& out, const NetworkSweep& sweep) {
  Json points = Json::array();
  for (const noc::Point& point : sweep.points) points.push_back(json_of(point, sweep.config));
  const noc::Saturation saturation = saturation_of(sweep.points);
  const auto rate_of = [](const std::optional<noc::Point>& point) {
    return point ? Json(point->injection_rate) : Json();
  };
  print(out, Json{{"format", json_format},
                  {"mode", "logical"},
                  {"stop_reason", sweep.was_stopped ? "interrupted" : "until"},
                  {"run_seconds", sweep.run_time.seconds()},
                  {"kernel", report::to_json(kernel_of(sweep))},
                  {"sweep",
                   {{"points", points},
                    {"saturation",
                     {{"last_stable", rate_of(saturation.last_stable)},
                      {"first_unstable", rate_of(saturation.first_unstable)}}}}}});
}

void write_csv(std::ostream& out, const NetworkSweep& sweep) {
  write_csv_row(out, sweep_columns);
  for (const noc::Point& point : sweep.points) {
    Json json = json_of(point, sweep.config);
    json.update(Json(json["packet_latencies"]));
    std::vector<std::string> cells;
    for (const std::string_view column : sweep_columns) {
      const Json& value = json[std::string{column}];
      cells.push_back(value.is_string() ? value.get<std::string>() : value.dump());
    }
    write_csv_row(out, std::vector<std::string_view>{cells.begin(), cells.end()});
  }
  if (sweep.was_stopped) write_interrupted_row(out, sweep_columns.size());
}

}  // namespace tactus::report
