// A heat map has dimension 0 across, and the others, one after another, upwards.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "network/layout.hpp"
#include "network/network_output.hpp"
#include "page/run_page.hpp"

namespace tactus::report {

namespace {

/// These keep a page under about half a megabyte. A larger grid has its heat maps.
constexpr std::size_t most_links_drawn = 8192;
constexpr std::size_t most_routers_drawn = 16'384;
constexpr std::size_t most_grid_routers_drawn = 1024;

void add_graph(Page& page, std::span<const noc::RouterLoad> loads, const noc::Config& config,
               std::string note) {
  if (loads.size() > (is_grid(config.topology) ? most_grid_routers_drawn : most_routers_drawn))
    return;
  const noc::Graph graph{config};
  Network network{{"in use", Axis::Unit::share}, layout_of(config, graph), {}};
  for (std::uint32_t router = 0; router < loads.size(); ++router) {
    for (unsigned port = 0; port < graph.ports(router); ++port) {
      if (const noc::Graph::End& end = graph.output(router, port); end.is_router())
        network.links.push_back(
            {router, end.number, std::round(loads[router].utilization[port] * 1e4) / 1e4});
    }
  }
  std::ranges::stable_sort(network.links, {}, &Network::Link::value);
  if (network.links.size() > most_links_drawn) {
    note += fmt::format(" Only the busiest {} links are drawn.", grouped(most_links_drawn));
    network.links.erase(network.links.begin(), network.links.end() - most_links_drawn);
  }
  page.sections.push_back({"The links between routers", std::move(note), std::move(network)});
}

void add_subnet(Page& page, std::span<const noc::RouterLoad> loads, const noc::Config& config,
                const std::string& note) {
  add_graph(page, loads, config, note);
  if (!is_grid(config.topology)) return;
  const noc::Grid grid{config};
  const auto add = [&](std::string title, Axis value, auto value_of) {
    Heat heat{{"x"},
              {grid.dimensions() > 2 ? "y, and then the higher dimensions" : "y"},
              std::move(value),
              grid.side(0),
              {}};
    for (const noc::RouterLoad& load : loads)
      heat.values.push_back(std::round(value_of(load) * 1e5) / 1e5);
    page.sections.push_back({std::move(title), note, std::move(heat)});
  };
  const auto sampled = [](const noc::RouterLoad& load, double value) {
    return load.coverage > 0 ? value : NAN;
  };
  add("Each router's busiest link", {"in use", Axis::Unit::share}, [](const noc::RouterLoad& load) {
    return load.utilization.empty() ? 0 : std::ranges::max(load.utilization);
  });
  add("Flits in each router's buffers", {"flits"},
      [&](const noc::RouterLoad& load) { return sampled(load, load.occupancy); });
  add("Stalls in each router", {"channels stalled in a cycle"}, [&](const noc::RouterLoad& load) {
    return sampled(load, load.stalls.channel + load.stalls.credit + load.stalls.crossbar);
  });
}

/// `note` says which run they are of.
void add_congestion_maps(Page& page, std::span<const noc::RouterLoad> loads,
                         const noc::Config& config, const std::string& note = "") {
  const std::size_t routers = loads.size() / static_cast<std::size_t>(config.subnets);
  for (std::size_t first = 0; first < loads.size(); first += routers) {
    const std::size_t earlier = page.sections.size();
    add_subnet(page, loads.subspan(first, routers), config, note);
    if (config.subnets == 1) return;
    for (auto& section : std::span{page.sections}.subspan(earlier))
      section.title += fmt::format(", on subnet {}", first / routers);
  }
}

/// Without what any run has.
Page network_page(const noc::Result& result, const noc::Config& config, const noc::Setup& setup) {
  const noc::Figures& figures = result.figures;
  Page page;
  page.subject = title_of(config, setup);
  page.tone = figures.verdict == noc::Verdict::stable ? Page::Tone::good : Page::Tone::bad;
  page.verdict = fmt::format("The network is {}", to_string(figures.verdict));
  if (figures.verdict == noc::Verdict::undecided) {
    page.tone = Page{}.tone;
    page.verdict = "The run does not show whether the network is stable";
  }
  page.reason =
      figures.reason.empty()
          ? fmt::format("It delivered {} packets while it was measured.", grouped(figures.packets))
          : "That is because " + figures.reason + '.';
  if (was_interrupted(result.report)) page.reason += " The run was interrupted.";
  page.figures = {
      {"accepted flits a node and cycle", fmt::format("{:.4f}", figures.accepted_flit_rate)},
      {"cycles", grouped(static_cast<std::uint64_t>(figures.cycles))}};
  if (figures.time_to_finish)
    page.figures.back() = {"cycles to finish", fmt::format("{:.10g}", *figures.time_to_finish)};
  if (result.report.mode != Mode::logical)
    page.figures.emplace_back("deadlines missed", grouped(result.report.mandatory.missed));
  add_congestion_maps(page, result.congestion, config);
  if (figures.packets == 0) return page;

  page.figures.insert(page.figures.begin(),
                      {{"packet latency", fmt::format("{:.2f} cycles", figures.packet_latency)},
                       {"hops", fmt::format("{:.2f}", figures.hops)}});
  const auto [p50, p90, p99, p999, most] = figures.packet_latencies;
  page.sections.push_back(
      {"Packet latency", "",
       Bars{{"cycles"},
            {"median", "90%", "99%", "99.9%", "worst"},
            {{"cycles", {1.0 * p50, 1.0 * p90, 1.0 * p99, 1.0 * p999, 1.0 * most}}}}});
  return page;
}

}  // namespace

Page page_of(const NetworkRun& run, const Timeline& timeline) {
  const Report& report = run.result.report;
  Page page = network_page(run.result, run.config, run.setup);
  const Table table = findings_of(run.result, run.config, run.setup).table;
  add_run(page, report, {&timeline, {section_of(table)}, was_interrupted(report)});
  return page;
}

Page page_of(const NetworkSweep& sweep) {
  const std::vector<noc::Point>& points = sweep.points;
  Page page;
  page.subject = title_of(sweep.config);
  const auto [stable, unstable] = saturation_of(points);
  page.verdict = "The network is stable at every rate that was tried";
  if (points.empty()) page.verdict = "No rate was finished";
  if (unstable) {
    page.verdict = fmt::format(
        "The network {} {}",
        unstable->figures.verdict == noc::Verdict::deadlocked ? "deadlocks" : "saturates",
        stable ? fmt::format("between the rates {} and {}", stable->injection_rate,
                             unstable->injection_rate)
               : fmt::format("below the rate {}", unstable->injection_rate));
    page.reason = fmt::format("At {}, {}.", unstable->injection_rate, unstable->figures.reason);
  }
  if (stable) {
    page.figures = {{"latency at the lowest rate",
                     fmt::format("{:.2f} cycles", points.front().figures.packet_latency)},
                    {"highest stable throughput", fmt::format("{:.4f} flits a node and cycle",
                                                              stable->figures.accepted_flit_rate)}};
  }

  const Axis load{"injection rate"};
  Lines latency{load, {"cycles"}, {{"mean", {}}, {"99th percentile", {}}}};
  Lines throughput{load, {"flits a node and cycle"}, {{"accepted", {}}, {"offered", {}}}};
  Rows rows{
      {"injection rate", "verdict", "accepted flits", "packet latency", "median", "99%", "hops"},
      {}};
  for (const auto& [rate, figures] : points) {
    if (figures.packets > 0 && (figures.verdict == noc::Verdict::stable ||
                                figures.verdict == noc::Verdict::undecided || !stable)) {
      latency.series[0].points.emplace_back(rate, figures.packet_latency);
      latency.series[1].points.emplace_back(rate, figures.packet_latencies.p99);
    }
    throughput.series[0].points.emplace_back(rate, figures.accepted_flit_rate);
    throughput.series[1].points.emplace_back(rate, figures.offered_flit_rate);
    rows.rows.push_back(
        {fmt::format("{}", rate), std::string{to_string(figures.verdict)},
         fmt::format("{:.4f} ± {:.4f}", figures.accepted_flit_rate, figures.accepted_flit_rate_ci),
         fmt::format("{:.2f} ± {:.2f}", figures.packet_latency, figures.packet_latency_ci),
         std::to_string(figures.packet_latencies.p50), std::to_string(figures.packet_latencies.p99),
         fmt::format("{:.2f}", figures.hops)});
  }
  page.sections = {
      {"Latency against load",
       stable && unstable ? "Past saturation it has no bound, and is left out." : "", latency},
      {"Throughput against load", "", throughput}};
  if (const auto& congestion = sweep.congestion) {
    add_congestion_maps(page, congestion->routers, sweep.config,
                        fmt::format("At an injection rate of {}.", congestion->injection_rate));
  }
  page.sections.push_back({"The points", "Intervals are of 95% confidence.", rows});
  return page;
}

}  // namespace tactus::report
