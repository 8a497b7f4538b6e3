// After Ctrl-C both print the runs that were complete.
#include "noc_studies.hpp"

#include <fmt/format.h>

#include <atomic>

#include "command/range.hpp"
#include "command/runner.hpp"
#include "command/supervisor.hpp"
#include "noc_output.hpp"
#include "noc_page.hpp"
#include "output/csv_file.hpp"
#include "page/run_page.hpp"

namespace tactus::cli {
namespace {

constexpr auto sweep_columns = std::to_array<std::string_view>(
    {"injection_rate", "verdict", "offered_flit_rate", "accepted_flit_rate",
     "accepted_flit_rate_ci", "packet_latency", "packet_latency_ci", "p50", "p90", "p99", "p999",
     "max", "network_latency", "network_latency_ci", "hops", "hops_ci", "packets", "cycles"});

template <class Work>
auto supervised(noc::Study& study, Work work) {
  const std::stop_source stop;
  const auto share = std::make_shared<std::atomic<double>>(0);
  study.stop = stop.get_token();
  study.on_progress = [share](std::size_t done, std::size_t needed) {
    *share = static_cast<double>(done) / static_cast<double>(needed);
  };
  const Supervisor supervisor{[&stop] { stop.request_stop(); }, [share] { return share->load(); }};
  return work();
}

Json to_json(const noc::Point& point, const noc::Config& config) {
  Json json{{"injection_rate", point.injection_rate}};
  json.update(report::to_json(point.figures, config));
  return json;
}

void write_row(CsvFile& file, Json point) {
  point.update(Json(point["packet_latencies"]));
  std::vector<std::string> cells;
  for (const std::string_view column : sweep_columns) {
    const Json& value = point[std::string{column}];
    cells.push_back(value.is_string() ? value.get<std::string>() : value.dump());
  }
  file.write_row(std::vector<std::string_view>{cells.begin(), cells.end()});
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

/// The heat maps take one more run, at the highest rate that is stable.
Page sweep_page(const std::vector<noc::Point>& points, noc::Config config,
                const noc::Study& study) {
  Page page = page_of(points, config);
  if (study.stop.stop_requested() || points.empty()) return page;
  config.injection_rate = saturation_of(points).last_stable.value_or(points.front()).injection_rate;
  noc::Setup setup = study.setup;
  setup.congestion = true;
  noc::Simulation simulation{config, study.options, setup};
  const Supervisor supervisor{[&simulation] { simulation.stop(); }, [] { return std::nullopt; }};
  const noc::Result result =
      study.cycles > 0 ? simulation.run_cycles(study.cycles) : simulation.run();
  const std::ptrdiff_t table = std::ssize(page.sections) - 1;
  add_congestion_maps(page, result.congestion, config,
                      fmt::format("At an injection rate of {}.", config.injection_rate));
  // The table goes last.
  std::ranges::rotate(page.sections.begin() + table, page.sections.begin() + table + 1,
                      page.sections.end());
  return page;
}

}  // namespace

Exit run_sweep(const noc::Config& config, noc::Study study, const std::string& range,
               const SweepFiles& files, bool as_json) {
  const std::vector<double> rates =
      range == "auto" ? std::vector<double>{} : range_of("--sweep", range);
  Options of_point = study.options;
  of_point.workers = 1;
  of_point.cluster = nullptr;
  const noc::KernelChoice kernel = choose_kernel(config, of_point, study.setup);
  std::optional<CsvFile> file;
  if (!files.csv.empty()) file.emplace(files.csv, sweep_columns);
  std::optional<OutputFile> page = open_if_named(files.report);
  const Moment began = this_moment();
  const auto points = supervised(study, [&] {
    return rates.empty() ? sweep_to_saturation(config, study) : sweep(config, rates, study);
  });
  const Duration took = this_moment() - began;
  const bool interrupted = study.stop.stop_requested();

  Json listed = Json::array();
  for (const noc::Point& point : points) {
    listed.push_back(to_json(point, config));
    if (file) write_row(*file, listed.back());
  }
  if (file && !points.empty()) file->finish(interrupted);
  if (page) write_page(page, sweep_page(points, config, study));

  const noc::Saturation saturation = saturation_of(points);
  if (as_json) {
    const auto rate_of = [](const std::optional<noc::Point>& point) {
      return point ? Json(point->injection_rate) : Json();
    };
    print(Json{{"format", json_format},
               {"mode", "logical"},
               {"stop_reason", interrupted ? "interrupted" : "until"},
               {"run_seconds", took.seconds()},
               {"kernel", report::to_json(kernel)},
               {"sweep",
                {{"points", listed},
                 {"saturation",
                  {{"last_stable", rate_of(saturation.last_stable)},
                   {"first_unstable", rate_of(saturation.first_unstable)}}}}}});
  } else {
    Table table =
        tabulate(points, fmt::format("{}: {} rates in {}{}", title_of(config), points.size(),
                                     rounded(took), interrupted ? ", interrupted" : ""));
    table.rows.emplace_back("saturation", bracket_of(saturation));
    table.rows.emplace_back("kernel", describe(kernel));
    print(table);
  }

  return interrupted ? Exit::interrupted : Exit::ok;
}

Exit run_pacing(const noc::Config& config, noc::Study study, bool as_json) {
  const noc::Pacing pacing = supervised(study, [&] { return find_cycle_time(config, study); });
  noc::Result shown = pacing.cycle_time ? pacing.paced : pacing.logical;
  if (study.stop.stop_requested()) shown.report.stop_reason = StopReason::stopped;
  Findings findings = findings_of(shown, config, study.setup);
  const Duration flat_out = pacing.logical.report.run_time / study.cycles;
  const bool agrees = pacing.cycle_time && pacing.paced.figures == pacing.logical.figures;

  Json trials = Json::array();
  for (const auto& [cycle_time, workers, missed] : pacing.trials) {
    trials.push_back(
        {{"cycle_time_ns", cycle_time.count()}, {"workers", workers}, {"missed_share", missed}});
    findings.table.rows.emplace_back(
        trials.size() == 1 ? "tried" : "",
        fmt::format("{} on {}: {:.2f}% missed", rounded(cycle_time), workers, 100 * missed));
  }
  findings.more["pacing"] = {
      {"cycle_time_ns", pacing.cycle_time ? Json(pacing.cycle_time->count()) : Json()},
      {"logical_cycle_time_ns", flat_out.count()},
      {"same_figures", agrees},
      {"trials", trials},
      {"logical", report::to_json(pacing.logical.figures, config)}};
  if (pacing.cycle_time)
    findings.table.rows.emplace_back("shortest cycle", rounded(*pacing.cycle_time));
  findings.table.rows.emplace_back(
      "logical run", fmt::format("{} a cycle, with {}", rounded(flat_out),
                                 agrees ? "the same figures"
                                        : fmt::format("a packet latency of {:.2f}",
                                                      pacing.logical.figures.packet_latency)));
  return print_run(findings, shown.report, as_json);
}

}  // namespace tactus::cli
