// Scripts match these lines to the letter, so they keep BookSim's slips: the missing space in
// "average=", and "min" on all three lines of a batch's duration.
#include <fmt/format.h>
#include <fmt/ostream.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>
#include <tactus/report/booksim.hpp>

#include "network/network_output.hpp"
#include "text/file.hpp"
#include "text/printable.hpp"

namespace tactus::report {
namespace {

/// What BookSim gives of most figures. With no samples they are NaN, as there.
struct Extremes {
  double min = 0;
  double mean = 0;
  double max = 0;
  /// Of a rate: the nodes that have the least and the most.
  std::ptrdiff_t min_node = 0;
  std::ptrdiff_t max_node = 0;
};

Extremes extremes_of(const noc::Spread& spread) {
  if (spread.count == 0) return {NAN, NAN, NAN};
  return {1.0 * spread.min, spread.mean(), 1.0 * spread.max};
}

Extremes extremes_of(const noc::Statistics& statistics, std::uint64_t noc::NodeCounts::* count) {
  const std::vector<noc::NodeCounts>& nodes = statistics.nodes;
  const auto rate = [&](std::uint64_t sum) {
    return static_cast<double>(sum) / static_cast<double>(statistics.cycles);
  };
  const auto least = std::ranges::min_element(nodes, {}, count);
  const auto most = std::ranges::max_element(nodes, {}, count);
  std::uint64_t sum = 0;
  for (const noc::NodeCounts& node : nodes) sum += node.*count;
  return {rate((*least).*count), rate(sum) / static_cast<double>(nodes.size()),
          rate((*most).*count), least - nodes.begin(), most - nodes.begin()};
}

/// One class's figures, in the order in which they are printed.
struct ClassSummary {
  static constexpr std::array<std::string_view, 8> names{
      "Packet latency",       "Network latency",      "Flit latency",       "Fragmentation",
      "Injected packet rate", "Accepted packet rate", "Injected flit rate", "Accepted flit rate"};
  static constexpr std::size_t first_rate = 4;

  [[nodiscard]] double injected_size() const { return figures[6].mean / figures[4].mean; }
  [[nodiscard]] double accepted_size() const { return figures[7].mean / figures[5].mean; }

  std::array<Extremes, names.size()> figures{};
  double hops = 0;
};

ClassSummary summary_of(const noc::Statistics& it) {
  using Counts = noc::NodeCounts;
  return {{extremes_of(it.packet_latency), extremes_of(it.network_latency),
           extremes_of(it.flit_latency), extremes_of(it.fragmentation),
           extremes_of(it, &Counts::injected_packets), extremes_of(it, &Counts::accepted_packets),
           extremes_of(it, &Counts::injected_flits), extremes_of(it, &Counts::accepted_flits)},
          extremes_of(it.hops).mean};
}

void add_share(Extremes& sum, const Extremes& one, std::size_t count) {
  for (const auto figure : {&Extremes::min, &Extremes::mean, &Extremes::max})
    sum.*figure += one.*figure / static_cast<double>(count);
}

ClassSummary mean_summary(std::span<const noc::Run> runs, std::size_t traffic_class) {
  ClassSummary mean;
  for (const noc::Run& run : runs) {
    const ClassSummary one = summary_of(run.statistics[traffic_class]);
    for (std::size_t i = 0; i < one.figures.size(); ++i)
      add_share(mean.figures[i], one.figures[i], runs.size());
    mean.hops += one.hops / static_cast<double>(runs.size());
  }
  return mean;
}

Extremes durations_of(std::span<const noc::Run> batches) {
  Extremes durations{INFINITY, 0, 0};
  for (const noc::Run& batch : batches) {
    const auto cycles = batch.figures.time_to_finish.value_or(NAN);
    durations = {std::min(cycles, durations.min),
                 durations.mean + (cycles / static_cast<double>(batches.size())),
                 std::max(cycles, durations.max)};
  }
  return durations;
}

void print_period(std::ostream& out, const noc::Run& run, std::size_t traffic_class) {
  const ClassSummary summary = summary_of(run.statistics[traffic_class]);
  fmt::print(out, "Class {}:\n", traffic_class);
  for (std::size_t i = 0; i < summary.figures.size(); ++i) {
    const Extremes& it = summary.figures[i];
    const auto at = [i](std::ptrdiff_t node) {
      return i < ClassSummary::first_rate ? "" : fmt::format(" (at node {})", node);
    };
    fmt::print(out, "{} average{}= {:g}\n\tminimum = {:g}{}\n\tmaximum = {:g}{}\n",
               ClassSummary::names[i], i + 1 == summary.figures.size() ? "" : " ", it.mean, it.min,
               at(it.min_node), it.max, at(it.max_node));
  }
  fmt::print(out, "Injected packet length average = {:g}\nAccepted packet length average = {:g}\n",
             summary.injected_size(), summary.accepted_size());
}

/// One of `sim_count`. Returns whether it came to its end.
bool print_simulation(std::ostream& out, std::span<const noc::Run> runs, const noc::Config& config,
                      bool is_batch) {
  std::int64_t cycles = 0;
  for (const noc::Run& run : runs) {
    for (const std::size_t number : measured_classes(run, config)) print_period(out, run, number);
    cycles += run.figures.cycles;
  }
  if (const noc::Run& last = runs.back(); last.was_abandoned) {
    if (last.figures.verdict == noc::Verdict::deadlocked)
      fmt::print(out, "WARNING: Possible network deadlock.\n");
    fmt::print(out, "Aborting simulation, since {}.\nSimulation unstable, ending ...\n",
               last.figures.reason);
    return false;
  }
  if (is_batch) {
    const Extremes durations = durations_of(runs);
    fmt::print(
        out,
        "Minimum batch duration = {:g}\nAverage batch duration = {:g}\nMaximum batch duration = "
        "{:g}\n",
        durations.min, durations.mean, durations.max);
  }
  fmt::print(out, "Time taken is {} cycles\n", cycles);
  return true;
}

void print_overall(std::ostream& out, const ClassSummary& summary, std::size_t traffic_class,
                   std::size_t samples) {
  const auto line = [&out, samples](std::string_view name, double value) {
    fmt::print(out, "{} = {:g} ({} samples)\n", name, value, samples);
  };
  fmt::print(out, "====== Traffic class {} ======\n", traffic_class);
  for (std::size_t i = 0; i < summary.figures.size(); ++i) {
    line(fmt::format("{} average", ClassSummary::names[i]), summary.figures[i].mean);
    line("\tminimum", summary.figures[i].min);
    line("\tmaximum", summary.figures[i].max);
  }
  line("Injected packet size average", summary.injected_size());
  line("Accepted packet size average", summary.accepted_size());
  line("Hops average", summary.hops);
}

/// Without the line's end.
void print_results(std::ostream& out, const ClassSummary& summary, std::size_t traffic_class,
                   const noc::Config& alone) {
  fmt::print(out, "results:{},{},{:d},{:g}", traffic_class, to_string(alone.traffic.kind),
             alone.use_read_write, alone.packet_rate());
  for (const Extremes& it : summary.figures)
    fmt::print(out, ",{:g},{:g},{:g}", it.min, it.mean, it.max);
  fmt::print(out, ",{:g},{:g},{:g}", summary.injected_size(), summary.accepted_size(),
             summary.hops);
}

void print_all_runs(std::ostream& out, std::span<const noc::Run> runs, const noc::Config& config) {
  const bool is_batch = config.sim_type == noc::SimType::batch;
  const std::size_t each = is_batch ? static_cast<std::size_t>(config.batch_count) : 1;
  const std::size_t samples = ((runs.size() - 1) / each) + 1;
  Extremes durations;
  for (std::size_t first = 0; first < runs.size(); first += each) {
    const std::span simulation = runs.subspan(first, std::min(each, runs.size() - first));
    if (!print_simulation(out, simulation, config, is_batch)) return;
    add_share(durations, durations_of(simulation), samples);
  }

  const std::vector<std::size_t> classes = measured_classes(runs.front(), config);
  fmt::print(out, "====== Overall Traffic Statistics ======\n");
  for (const std::size_t number : classes)
    print_overall(out, mean_summary(runs, number), number, samples);
  for (const double duration : {durations.min, durations.mean, durations.max}) {
    if (is_batch)
      fmt::print(out, "Overall min batch duration = {:g} ({} samples)\n", duration, samples);
  }
  if (!config.print_csv_results) return;
  for (const std::size_t number : classes) {
    print_results(out, mean_summary(runs, number), number, config.of_class(number));
    if (is_batch) fmt::print(out, ",{:g},{:g},{:g}", durations.min, durations.mean, durations.max);
    fmt::print(out, "\n");
  }
}

/// Tabs stay, since scripts may match them.
void print_lines(std::ostream& out, const std::string& lines) {
  std::istringstream text{lines};
  for (std::string line; std::getline(text, line);) {
    for (std::size_t tab = line.find('\t'); tab != std::string::npos; tab = line.find('\t')) {
      fmt::print(out, "{}\t", text::printable(line.substr(0, tab)));
      line.erase(0, tab + 1);
    }
    fmt::print(out, "{}\n", text::printable(line));
  }
}

}  // namespace

void write_booksim_config(std::ostream& out, std::span<const std::filesystem::path> files,
                          std::span<const std::string> overrides) {
  for (const std::filesystem::path& file : files) {
    const std::string name = text::printable(file.string());
    fmt::print(out, "BEGIN Configuration File: {}\n", name);
    // A pipe has been read already.
    if (is_regular_file(file)) print_lines(out, text::read_file(file));
    fmt::print(out, "END Configuration File: {}\n", name);
  }
  for (const std::string& setting : overrides)
    fmt::print(out, "OVERRIDE Parameter: {}\n", text::printable(setting));
}

void write_booksim_results(std::ostream& out, const NetworkRun& run,
                           std::optional<Duration> total_time) {
  require_statistics(run.result);
  const Report& report = run.result.report;
  if (was_interrupted(report)) {
    fmt::print(out, "Simulation interrupted, ending ...\n");
  } else {
    noc::Config config = run.config;
    if (run.setup.has_workload()) config.sim_type = noc::SimType::latency;
    print_all_runs(out, run.result.runs, config);
  }
  fmt::print(out, "Total run time {:g}\n",
             total_time.value_or(report.setup_time + report.run_time).seconds());
  if (run.result.energy) print(out, energy_table(*run.result.energy));
}

}  // namespace tactus::report
