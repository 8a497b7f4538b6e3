// The summary names the worst few links and routers, and the JSON has them all.
#include "network/network_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <tactus/error.hpp>

namespace tactus::report {
namespace {

constexpr std::size_t worst_shown = 3;
constexpr std::size_t channels_shown = 16;

/// Names a network's routers, and the ends of their links.
class Places {
 public:
  explicit Places(const noc::Config& config) : graph_{config}, has_subnets_{config.subnets > 1} {
    if (is_grid(config.topology)) grid_.emplace(config);
  }

  [[nodiscard]] const noc::Graph& graph() const { return graph_; }

  /// "router 27 (3, 3)"
  [[nodiscard]] std::string name_of(std::uint32_t router) const {
    if (!grid_) return fmt::format("router {}", router);
    std::vector<unsigned> coordinates(grid_->dimensions());
    for (unsigned dimension = 0; dimension < coordinates.size(); ++dimension)
      coordinates[dimension] = grid_->coordinate(router, dimension);
    return fmt::format("router {} ({})", router, fmt::join(coordinates, ", "));
  }
  [[nodiscard]] std::string name_of(const noc::Graph::End& end) const {
    return end.is_router() ? name_of(end.number) : fmt::format("node {}", end.number);
  }

  /// " on subnet 1", if there are several.
  [[nodiscard]] std::string on(std::size_t subnet) const {
    return has_subnets_ ? fmt::format(" on subnet {}", subnet) : "";
  }

 private:
  noc::Graph graph_;
  bool has_subnets_;
  std::optional<noc::Grid> grid_;
};

void add_figures(Table& table, const noc::Figures& figures, bool has_rate) {
  const auto [p50, p90, p99, p999, most] = figures.packet_latencies;
  if (figures.packets == 0) {
    table.rows.emplace_back("latency", "unknown: no packet arrived");
  } else {
    table.rows = {
        {"packet latency",
         fmt::format("{:.2f} +- {:.2f} cycles, over {} packets", figures.packet_latency,
                     figures.packet_latency_ci, grouped(figures.packets))},
        {"", fmt::format("median {}, 90% {}, 99% {}, worst {}", p50, p90, p99, most)},
        {"network latency", fmt::format("{:.2f} +- {:.2f} cycles", figures.network_latency,
                                        figures.network_latency_ci)},
        {"hops", fmt::format("{:.3f} +- {:.3f}", figures.hops, figures.hops_ci)}};
  }
  table.rows.emplace_back(
      "throughput",
      fmt::format("{:.4f} +- {:.4f} flits per node and cycle{}", figures.accepted_flit_rate,
                  figures.accepted_flit_rate_ci,
                  has_rate ? fmt::format(", of {:.4f} offered", figures.offered_flit_rate) : ""));
  if (figures.time_to_finish)
    table.rows.emplace(table.rows.begin(), "time to finish",
                       fmt::format("{:.10g} cycles", *figures.time_to_finish));
}

void add_classes(Findings& findings, const noc::Result& result, const noc::Config& config) {
  for (const std::size_t number : measured_classes(result.runs.front(), config)) {
    const noc::Figures& figures = result.classes[number];
    Json entry{{"class", number}};
    entry.update(report::to_json(figures, config));
    findings.json["classes"].push_back(entry);
    findings.table.rows.emplace_back(
        fmt::format("class {}", number),
        fmt::format("{:.2f} +- {:.2f} cycles, {:.4f} flits per node and cycle: {}",
                    figures.packet_latency, figures.packet_latency_ci, figures.accepted_flit_rate,
                    to_string(figures.verdict)));
  }
}

void add_runs(Findings& findings, const std::vector<noc::Run>& runs, const noc::Config& config) {
  for (const noc::Run& run : runs)
    findings.json["runs"].push_back(report::to_json(run.figures, config));
  for (Json& run : findings.json["runs"]) run.erase("seed");
  findings.table.rows.emplace_back(
      "runs", runs.back().was_abandoned
                  ? fmt::format("{}, and those figures are of the last", runs.size())
                  : fmt::format("{}, and those figures are their means", runs.size()));
}

void add_energy(Findings& findings, const noc::Energy& energy) {
  findings.json["energy"] = {{"cycles", energy.cycles},
                             {"buffer_writes", energy.buffer_writes},
                             {"buffer_reads", energy.buffer_reads},
                             {"crossbar_traversals", energy.crossbar_traversals},
                             {"link_traversals", energy.link_traversals},
                             {"link_cycles", energy.link_cycles},
                             {"node_link_traversals", energy.node_link_traversals},
                             {"picojoules", energy.picojoules}};
  std::ranges::move(energy_table(energy).rows, std::back_inserter(findings.table.rows));
}

std::string traffic_of(const noc::Config& config, const noc::Setup& setup) {
  if (setup.collective)
    return fmt::format("{} of {} flits", to_string(setup.collective->kind),
                       grouped(static_cast<std::uint64_t>(setup.collective->flits)));
  if (setup.has_workload()) return "traced traffic";
  const std::string traffic = config.classes() > 1
                                  ? fmt::format("{} classes of traffic", config.classes())
                                  : fmt::format("{} traffic", to_string(config.traffic.kind));
  return config.sim_type == noc::SimType::batch ? "a batch of " + traffic : traffic;
}

void add_blocked_cycle(Table& table, const std::vector<noc::Channel>& cycle, const Places& places) {
  for (std::size_t i = 0; i < std::min(cycle.size(), channels_shown); ++i) {
    const auto [router, port, vc, subnet] = cycle[i];
    table.rows.emplace_back(
        i == 0 ? "blocked" : "waits for",
        fmt::format("channel {} at {}{}, from {}", vc, places.name_of(router), places.on(subnet),
                    places.name_of(places.graph().input(router, port))));
  }
  if (cycle.size() > channels_shown)
    table.rows.emplace_back(
        "waits for", fmt::format("{} more, which are in --json", cycle.size() - channels_shown));
  if (!cycle.empty()) table.rows.emplace_back("waits for", "the first");
}

void add_worst(Table& table, const std::string& label,
               std::vector<std::pair<double, std::string>> entries) {
  const auto last =
      entries.begin() + static_cast<std::ptrdiff_t>(std::min(entries.size(), worst_shown));
  std::ranges::partial_sort(entries, last, std::greater{});
  for (auto entry = entries.begin(); entry != last; ++entry)
    table.rows.emplace_back(entry == entries.begin() ? label : "", entry->second);
}

void add_congestion(Findings& findings, const std::vector<noc::RouterLoad>& loads,
                    const Places& places) {
  Json& json = findings.more["congestion"];
  std::vector<std::pair<double, std::string>> links;
  std::vector<std::pair<double, std::string>> routers;
  noc::Stalls stalls;
  double coverage = 0;
  for (std::size_t place = 0; place < loads.size(); ++place) {
    const auto router = static_cast<std::uint32_t>(place % places.graph().routers());
    const std::size_t subnet = place / places.graph().routers();
    const noc::RouterLoad& load = loads[place];
    json["routers"].push_back({{"router", router},
                               {"subnet", subnet},
                               {"occupancy", load.occupancy},
                               {"stalls",
                                {{"channel", load.stalls.channel},
                                 {"credit", load.stalls.credit},
                                 {"crossbar", load.stalls.crossbar}}},
                               {"coverage", load.coverage}});
    if (load.coverage == 0)
      json["routers"].back().update(Json{{"occupancy", nullptr}, {"stalls", nullptr}});
    if (load.coverage > 0)
      routers.emplace_back(load.occupancy, fmt::format("{:.1f} flits in {}{}", load.occupancy,
                                                       places.name_of(router), places.on(subnet)));
    stalls = {stalls.channel + load.stalls.channel, stalls.credit + load.stalls.credit,
              stalls.crossbar + load.stalls.crossbar};
    coverage += load.coverage / static_cast<double>(loads.size());

    for (unsigned port = 0; port < load.utilization.size(); ++port) {
      const noc::Graph::End& end = places.graph().output(router, port);
      if (!end.is_router() && !end.is_node()) continue;
      const double used = load.utilization[port];
      json["links"].push_back({{"router", router},
                               {"subnet", subnet},
                               {"port", port},
                               {end.is_router() ? "to_router" : "to_node", end.number},
                               {"utilization", used}});
      links.emplace_back(used,
                         fmt::format("{:.1f}% from {} to {}{}", 100 * used, places.name_of(router),
                                     places.name_of(end), places.on(subnet)));
    }
  }
  add_worst(findings.table, "busiest links", std::move(links));
  add_worst(findings.table, "fullest buffers", std::move(routers));
  findings.table.rows.emplace_back(
      "stalls a cycle",
      fmt::format("{:.2f} for a channel, {:.2f} for a credit, {:.2f} for the crossbar",
                  stalls.channel, stalls.credit, stalls.crossbar));
  if (coverage < 0.9995)
    findings.table.rows.emplace_back(
        "", fmt::format("from samples of {:.1f}% of the cycles", 100 * coverage));
}

}  // namespace

std::vector<std::size_t> measured_classes(const noc::Run& run, const noc::Config& config) {
  // A trace or a collective has one class, whatever the config has.
  if (run.classes.size() == 1) return {0};
  std::vector<std::size_t> numbers;
  for (std::size_t number = 0; number < run.classes.size(); ++number) {
    if (config.of_class(number).measure_stats) numbers.push_back(number);
  }
  return numbers;
}

void require_statistics(const noc::Result& result) {
  const auto has_none = [](const noc::Run& run) { return run.statistics.empty(); };
  if (result.runs.empty() || std::ranges::any_of(result.runs, has_none))
    throw SetupError{"BookSim's output needs a run that was made with Setup::statistics"};
}

Table energy_table(const noc::Energy& energy) {
  Table table{
      "Energy",
      {{"buffer events", fmt::format("{} writes and {} reads, in {} cycles",
                                     grouped(energy.buffer_writes), grouped(energy.buffer_reads),
                                     grouped(static_cast<std::uint64_t>(energy.cycles)))},
       {"traversals",
        fmt::format("{} of crossbars, {} of links between routers, {} of nodes' links",
                    grouped(energy.crossbar_traversals), grouped(energy.link_traversals),
                    grouped(energy.node_link_traversals))}}};
  if (energy.picojoules > 0)
    table.rows.emplace_back("energy",
                            fmt::format("{:.6g} pJ, or {:.6g} pJ a cycle", energy.picojoules,
                                        energy.picojoules / static_cast<double>(energy.cycles)));
  return table;
}

std::string title_of(const noc::Config& config, const noc::Setup& setup) {
  const std::string traffic = traffic_of(config, setup);
  if (!is_grid(config.topology)) {
    const noc::Graph graph{config};
    return fmt::format("{} with {} nodes and {} router{}, {}", to_string(config.topology),
                       graph.nodes(), graph.routers(), graph.routers() == 1 ? "" : "s", traffic);
  }
  const noc::Grid grid{config};
  std::vector<unsigned> sides(grid.dimensions());
  for (unsigned dimension = 0; dimension < sides.size(); ++dimension)
    sides[dimension] = grid.side(dimension);
  return fmt::format("{}{} {}{}, {}", fmt::join(sides, " x "), config.n == 1 ? "-router" : "",
                     to_string(config.topology),
                     config.c > 1 ? fmt::format(" with {} nodes", grid.nodes()) : "", traffic);
}

Json to_json(const noc::Figures& figures, const noc::Config& config) {
  const auto [p50, p90, p99, p999, most] = figures.packet_latencies;
  Json blocked = Json::array();
  for (const auto& [router, port, vc, subnet] : figures.blocked_cycle)
    blocked.push_back({{"router", router}, {"port", port}, {"vc", vc}, {"subnet", subnet}});
  Json json{{"verdict", to_string(figures.verdict)},
            {"reason", figures.reason},
            {"blocked_cycle", blocked},
            {"seed", config.seed},
            {"cycles", figures.cycles},
            {"packets", figures.packets},
            {"packet_latency", figures.packet_latency},
            {"packet_latency_ci", figures.packet_latency_ci},
            {"packet_latencies",
             {{"p50", p50}, {"p90", p90}, {"p99", p99}, {"p999", p999}, {"max", most}}},
            {"network_latency", figures.network_latency},
            {"network_latency_ci", figures.network_latency_ci},
            {"offered_flit_rate", figures.offered_flit_rate},
            {"injected_flit_rate", figures.injected_flit_rate},
            {"accepted_flit_rate", figures.accepted_flit_rate},
            {"accepted_flit_rate_ci", figures.accepted_flit_rate_ci},
            {"offered_packet_rate", figures.offered_packet_rate},
            {"injected_packet_rate", figures.injected_packet_rate},
            {"hops", figures.hops},
            {"hops_ci", figures.hops_ci},
            {"flits_injected", figures.flits_injected},
            {"flits_ejected", figures.flits_ejected},
            {"flits_in_flight", figures.flits_in_flight}};
  if (figures.time_to_finish) json["time_to_finish"] = *figures.time_to_finish;
  return json;
}

Json to_json(const noc::KernelChoice& kernel) {
  Json json{{"name", to_string(kernel.name)}, {"instructions", nullptr}};
  if (kernel.name == noc::Kernel::vector) {
    json["instructions"] = kernel.instructions;
  } else {
    json["reason"] = kernel.reason;
  }
  return json;
}

std::string describe(const noc::KernelChoice& kernel) {
  return kernel.name == noc::Kernel::vector
             ? fmt::format("vector, with {} instructions", kernel.instructions)
             : "scalar, since " + kernel.reason;
}

Findings findings_of(const noc::Result& result, const noc::Config& config,
                     const noc::Setup& setup) {
  const noc::Figures& figures = result.figures;
  const Report& report = result.report;
  Findings findings{{fmt::format("{}: {}{}{}", title_of(config, setup), to_string(figures.verdict),
                                 figures.reason.empty() ? "" : ", since ", figures.reason),
                     {}},
                    "noc",
                    to_json(figures, config)};
  Table& table = findings.table;
  add_figures(table, figures, !setup.has_workload() && config.sim_type != noc::SimType::batch);
  if (result.classes.size() > 1) add_classes(findings, result, config);
  if (result.runs.size() > 1) add_runs(findings, result.runs, config);
  if (result.energy) add_energy(findings, *result.energy);
  if (!figures.blocked_cycle.empty())
    add_blocked_cycle(table, figures.blocked_cycle, Places{config});
  if (!result.congestion.empty()) add_congestion(findings, result.congestion, Places{config});

  table.rows.emplace_back("kernel", describe(result.kernel));
  findings.more["kernel"] = to_json(result.kernel);
  const auto cycles =
      static_cast<std::uint64_t>(result.runs.empty() ? 0 : result.runs.front().figures.cycles);
  const auto restored = static_cast<std::uint64_t>(
      setup.restore ? setup.restore->time().count() / setup.cycle_time.count() : 0);
  table.rows.emplace_back(
      "speed", fmt::format("{} cycles ({})", grouped(cycles),
                           per_second(cycles - std::min(restored, cycles), report.run_time)));
  if (report.mode == Mode::logical) return findings;
  table.rows.emplace_back("deadlines",
                          fmt::format("{} missed, or {:.2f}%", grouped(report.mandatory.missed),
                                      100 * missed_share(result)));
  if (report.optional.released > 0)
    table.rows.emplace_back("samples",
                            fmt::format("{} shed, of {}", grouped(report.optional.discarded),
                                        grouped(report.optional.released)));
  return findings;
}

std::ostream& operator<<(std::ostream& out, const NetworkRun& run) {
  const Report& report = run.result.report;
  print_summary(out, findings_of(run.result, run.config, run.setup), report,
                was_interrupted(report));
  return out;
}

void write_json(std::ostream& out, const NetworkRun& run) {
  const Report& report = run.result.report;
  print_json(out, findings_of(run.result, run.config, run.setup), report, was_interrupted(report));
}

}  // namespace tactus::report
