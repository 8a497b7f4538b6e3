// The summary shows the start of each list, and the JSON all of it.
#include "output/chain_output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

namespace tactus::report {
namespace {

constexpr std::ptrdiff_t stages_shown = 12;

std::string describe_stage(const ChainReport::Stage& stage) {
  const std::string transit =
      stage.in_transit > Duration{} ? rounded(stage.in_transit) + " in transit, " : "";
  return fmt::format("{}: {}{} waiting, {} running on worker {}", short_name(stage.model), transit,
                     rounded(stage.waiting), rounded(stage.running), stage.worker);
}

Json chain_json(const ChainReport& chain) {
  Json lost_at = Json::object();
  for (const auto& [path, samples] : chain.lost_at) lost_at[short_name(path)] = samples;
  Json stages = Json::array();
  for (const auto& [path, worker, in_transit, waiting, running] : chain.worst) {
    stages.push_back({{"model", short_name(path)},
                      {"worker", worker},
                      {"in_transit_ns", in_transit.count()},
                      {"waiting_ns", waiting.count()},
                      {"running_ns", running.count()}});
  }
  return {{"name", chain.name},
          {"from", short_name(chain.from)},
          {"to", short_name(chain.to)},
          {"deadline_ns", to_json(chain.deadline)},
          {"started", chain.started},
          {"met", chain.met},
          {"missed", chain.missed},
          {"lost", chain.lost},
          {"pending", chain.pending},
          {"lost_at", lost_at},
          {"latency_ns", to_json(chain.latency)},
          {"mean_latency_ns", chain.mean_latency.count()},
          {"worst", stages.empty()
                        ? Json()
                        : Json{{"start_ns", chain.worst_start.count()}, {"stages", stages}}}};
}

}  // namespace

Table summarise(const ChainReport& chain) {
  const std::string arrived =
      chain.deadline.is_infinite()
          ? grouped(chain.met) + " arrived"
          : fmt::format("{} met and {} missed the deadline of {}", grouped(chain.met),
                        grouped(chain.missed), rounded(chain.deadline));
  Table table{fmt::format("Chain {}, from {} to {}", chain.name, short_name(chain.from),
                          short_name(chain.to)),
              {{"samples", fmt::format("{}; {} lost, {} pending", arrived, grouped(chain.lost),
                                       grouped(chain.pending))}}};
  std::vector<std::pair<std::string, std::uint64_t>> losses{chain.lost_at.begin(),
                                                            chain.lost_at.end()};
  std::ranges::stable_sort(losses, std::greater{}, [](const auto& loss) { return loss.second; });
  for (const auto& [path, samples] : losses | std::views::take(stages_shown))
    table.rows.emplace_back("lost", grouped(samples) + " at " + short_name(path));
  if (chain.worst.empty()) return table;

  table.rows.emplace_back("latency",
                          "mean " + rounded(chain.mean_latency) + ", " + describe(chain.latency));
  table.rows.emplace_back("worst sample", "started at " + rounded(chain.worst_start));
  for (const ChainReport::Stage& stage : chain.worst | std::views::take(stages_shown))
    table.rows.emplace_back("", describe_stage(stage));
  if (std::ssize(chain.worst) > stages_shown)
    table.rows.emplace_back(
        "", fmt::format("{} more stages are in --json", std::ssize(chain.worst) - stages_shown));
  return table;
}

Json to_json(const std::vector<ChainReport>& chains) {
  Json list = Json::array();
  for (const ChainReport& chain : chains) list.push_back(chain_json(chain));
  return list;
}

}  // namespace tactus::report
