// The summary names the worst few links and routers, and the JSON has them all.
#include "noc_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tactus::cli {
namespace {

constexpr std::size_t worst_shown = 3;
constexpr std::size_t channels_shown = 16;

/// Names a network's routers, and the ends of their links.
class Places {
 public:
  explicit Places(const noc::Config& config) : graph_{config} {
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

 private:
  noc::Graph graph_;
  std::optional<noc::Grid> grid_;
};

void add_figures(Table& table, const noc::Figures& figures, bool plays_trace) {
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
      fmt::format(
          "{:.4f} +- {:.4f} flits per node and cycle{}", figures.accepted_flit_rate,
          figures.accepted_flit_rate_ci,
          plays_trace ? "" : fmt::format(", of {:.4f} offered", figures.offered_flit_rate)));
}

void add_blocked_cycle(Table& table, const std::vector<noc::Channel>& cycle, const Places& places) {
  for (std::size_t i = 0; i < std::min(cycle.size(), channels_shown); ++i) {
    const auto [router, port, vc] = cycle[i];
    table.rows.emplace_back(i == 0 ? "blocked" : "waits for",
                            fmt::format("channel {} at {}, from {}", vc, places.name_of(router),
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
  for (std::uint32_t router = 0; router < loads.size(); ++router) {
    const noc::RouterLoad& load = loads[router];
    json["routers"].push_back({{"router", router},
                               {"occupancy", load.occupancy},
                               {"stalls",
                                {{"channel", load.stalls.channel},
                                 {"credit", load.stalls.credit},
                                 {"crossbar", load.stalls.crossbar}}},
                               {"coverage", load.coverage}});
    if (load.coverage == 0)
      json["routers"].back().update(Json{{"occupancy", nullptr}, {"stalls", nullptr}});
    if (load.coverage > 0)
      routers.emplace_back(load.occupancy, fmt::format("{:.1f} flits in {}", load.occupancy,
                                                       places.name_of(router)));
    stalls = {stalls.channel + load.stalls.channel, stalls.credit + load.stalls.credit,
              stalls.crossbar + load.stalls.crossbar};
    coverage += load.coverage / static_cast<double>(loads.size());

    for (unsigned port = 0; port < load.utilization.size(); ++port) {
      const noc::Graph::End& end = places.graph().output(router, port);
      if (!end.is_router() && !end.is_node()) continue;
      const double used = load.utilization[port];
      json["links"].push_back({{"router", router},
                               {"port", port},
                               {end.is_router() ? "to_router" : "to_node", end.number},
                               {"utilization", used}});
      links.emplace_back(used, fmt::format("{:.1f}% from {} to {}", 100 * used,
                                           places.name_of(router), places.name_of(end)));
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

std::string title_of(const noc::Config& config, bool plays_trace) {
  const std::string_view traffic = plays_trace ? "traced" : to_string(config.traffic.kind);
  if (!is_grid(config.topology)) {
    const noc::Graph graph{config};
    return fmt::format("{} with {} nodes and {} router{}, {} traffic", to_string(config.topology),
                       graph.nodes(), graph.routers(), graph.routers() == 1 ? "" : "s", traffic);
  }
  const noc::Grid grid{config};
  std::vector<unsigned> sides(grid.dimensions());
  for (unsigned dimension = 0; dimension < sides.size(); ++dimension)
    sides[dimension] = grid.side(dimension);
  return fmt::format("{}{} {}{}, {} traffic", fmt::join(sides, " x "),
                     config.n == 1 ? "-router" : "", to_string(config.topology),
                     config.c > 1 ? fmt::format(" with {} nodes", grid.nodes()) : "", traffic);
}

Json to_json(const noc::Figures& figures, const noc::Config& config) {
  const auto [p50, p90, p99, p999, most] = figures.packet_latencies;
  Json blocked = Json::array();
  for (const auto& [router, port, vc] : figures.blocked_cycle)
    blocked.push_back({{"router", router}, {"port", port}, {"vc", vc}});
  return {{"verdict", to_string(figures.verdict)},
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

Findings findings_of(const noc::Result& result, const noc::Config& config, bool plays_trace) {
  const noc::Figures& figures = result.figures;
  const Report& report = result.report;
  Findings findings{
      {fmt::format("{}: {}{}{}", title_of(config, plays_trace), to_string(figures.verdict),
                   figures.reason.empty() ? "" : ", since ", figures.reason),
       {}},
      "noc",
      to_json(figures, config)};
  Table& table = findings.table;
  add_figures(table, figures, plays_trace);
  if (!figures.blocked_cycle.empty())
    add_blocked_cycle(table, figures.blocked_cycle, Places{config});
  if (!result.congestion.empty()) add_congestion(findings, result.congestion, Places{config});

  table.rows.emplace_back("kernel", describe(result.kernel));
  findings.more["kernel"] = to_json(result.kernel);
  const auto cycles = static_cast<std::uint64_t>(figures.cycles);
  table.rows.emplace_back(
      "speed", fmt::format("{} cycles ({})", grouped(cycles), per_second(cycles, report.run_time)));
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

}  // namespace tactus::cli
