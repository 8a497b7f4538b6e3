// Each table has a row for each load and a column for each policy, and each chart a curve for each.
#include <fmt/format.h>

#include <algorithm>
#include <tactus/report/load_sweep.hpp>

#include "output/chain_output.hpp"
#include "output/csv_file.hpp"

namespace tactus::report {
namespace {

using Point = LoadSweep::Point;

constexpr std::size_t max_swept_chains = 8;

std::vector<Admission> policies_of(const LoadSweep& sweep) {
  std::vector<Admission> policies;
  for (const Point& point : sweep.points) {
    if (std::ranges::count(policies, point.admission) == 0) policies.push_back(point.admission);
  }
  return policies;
}

std::size_t chains_shown(const LoadSweep& sweep) {
  std::size_t chains = sweep.points.empty() ? 0 : max_swept_chains;
  for (const Point& point : sweep.points) chains = std::min(chains, point.chains.size());
  return chains;
}

double share_of(std::uint64_t part, std::uint64_t whole) {
  return static_cast<double>(part) / static_cast<double>(std::max<std::uint64_t>(whole, 1));
}

template <class Cell>
Table by_load(const LoadSweep& sweep, std::string title, Cell cell) {
  Table table{std::move(title), {{"load", ""}}};
  for (const Admission policy : policies_of(sweep))
    table.rows.front().second += fmt::format("{:<24}", to_string(policy));
  for (const Point& point : sweep.points) {
    const std::string label = fmt::format("{}", point.load);
    if (table.rows.back().first != label) table.rows.emplace_back(label, "");
    table.rows.back().second += fmt::format("{:<23} ", cell(point));
  }
  return table;
}

/// `value(point)` may give nothing.
template <class Value>
void add_curves(Page& page, const LoadSweep& sweep, std::string title, Axis::Unit unit,
                Value value) {
  Lines chart{{"load"}, {"", unit}, {}};
  for (const Admission policy : policies_of(sweep)) {
    auto& curve = chart.series.emplace_back(Lines::Series{std::string{to_string(policy)}, {}});
    for (const Point& point : sweep.points) {
      const std::optional<double> y = value(point);
      if (point.admission == policy && y) curve.points.emplace_back(point.load, *y);
    }
  }
  page.sections.push_back({std::move(title), "", std::move(chart)});
}

Json sweep_json(const LoadSweep& sweep) {
  Json points = Json::array();
  for (const Point& point : sweep.points) {
    points.push_back({{"load", point.load},
                      {"admission", to_string(point.admission)},
                      {"mandatory", to_json(point.mandatory)},
                      {"optional", to_json(point.optional)},
                      {"spare_time_used", point.spare_time_used},
                      {"chains", to_json(point.chains)}});
  }
  Json highest = Json::object();
  for (const Admission policy : policies_of(sweep)) {
    const std::optional<double> load = sweep.highest_load(policy);
    highest[to_string(policy)] = load ? Json(*load) : Json();
  }
  return {{"format", json_format},
          {"mode", to_string(sweep.mode)},
          {"stop_reason", sweep.was_stopped ? "interrupted" : "until"},
          {"profile", {{"workers", sweep.workers}, {"points", points}, {"highest_load", highest}}}};
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const LoadSweep& sweep) {
  print(out, by_load(sweep, "Mandatory misses / optional discards / spare time used",
                     [](const Point& point) {
                       return fmt::format("{} / {} / {:.0f}%", point.mandatory.missed,
                                          point.optional.discarded, 100 * point.spare_time_used);
                     }));
  for (std::size_t i = 0; i < chains_shown(sweep); ++i) {
    print(out,
          by_load(sweep,
                  "Chain " + sweep.points[0].chains[i].name + ": worst latency / missed / lost",
                  [i](const Point& point) {
                    const ChainReport& chain = point.chains[i];
                    return fmt::format("{} / {} / {}",
                                       chain.worst.empty() ? "none" : rounded(chain.latency.max()),
                                       chain.missed, chain.lost);
                  }));
  }
  Table verdict{fmt::format("Highest load with no mandatory miss at it or below, on {}{}",
                            counted(sweep.workers, "worker", "workers"),
                            sweep.was_stopped ? " (interrupted)" : ""),
                {}};
  for (const Admission policy : policies_of(sweep)) {
    const std::optional<double> load = sweep.highest_load(policy);
    verdict.rows.emplace_back(to_string(policy), load ? Json(*load).dump() : "none of these");
  }
  print(out, verdict);
  return out;
}

void write_json(std::ostream& out, const LoadSweep& sweep) { print(out, sweep_json(sweep)); }

void write_csv(std::ostream& out, const LoadSweep& sweep) {
  Json json = sweep_json(sweep);
  const Json points = std::move(json["profile"]["points"]);
  json["profile"].erase("points");
  FigureRows rows{out};
  rows.add("run", "", json);
  for (const Json& point : points)
    rows.add("point", point["load"].dump() + ' ' + point["admission"].get<std::string>(), point);
}

Page page_of(const LoadSweep& sweep) {
  using enum Axis::Unit;
  Page page{"A sweep of the load",
            Page::Tone::bad,
            "Mandatory deadlines were missed at every load",
            fmt::format("That is in {} mode, on {}. Each figure is a policy's highest load with no "
                        "mandatory miss at it or below.",
                        to_string(sweep.mode), counted(sweep.workers, "worker", "workers")),
            {},
            {}};
  double best = -1;
  for (const Admission policy : policies_of(sweep)) {
    const std::optional<double> load = sweep.highest_load(policy);
    page.figures.emplace_back(to_string(policy), load ? fmt::format("{}", *load) : "none");
    if (!load || *load < best) continue;
    best = *load;
    page.tone = Page::Tone::good;
    page.verdict = fmt::format("Under {}, no mandatory deadline is missed up to a load of {}",
                               to_string(policy), best);
  }
  add_curves(page, sweep, "Mandatory deadlines missed", share, [](const Point& point) {
    return share_of(point.mandatory.missed, point.mandatory.released);
  });
  add_curves(page, sweep, "Optional work that met its deadline", share, [](const Point& point) {
    return share_of(point.optional.met, point.optional.released);
  });
  add_curves(page, sweep, "Optional work discarded", share, [](const Point& point) {
    return share_of(point.optional.discarded, point.optional.released);
  });
  add_curves(page, sweep, "Spare time put to use", share,
             [](const Point& point) { return point.spare_time_used; });
  for (std::size_t i = 0; i < chains_shown(sweep); ++i) {
    const std::string title = "Chain " + sweep.points[0].chains[i].name;
    add_curves(page, sweep, title + ": worst latency", nanoseconds, [i](const Point& point) {
      const Histogram& latency = point.chains[i].latency;
      return latency.count() > 0 ? std::optional{static_cast<double>(latency.max().count())}
                                 : std::nullopt;
    });
    add_curves(page, sweep, title + ": samples late or lost", share, [i](const Point& point) {
      return share_of(point.chains[i].missed + point.chains[i].lost, point.chains[i].started);
    });
  }
  return page;
}

}  // namespace tactus::report
