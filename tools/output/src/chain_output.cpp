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
  Json json{{"name", chain.name},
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
  if (const auto& resumed = chain.resumed)
    json["resumed"] = {
        {"at_ns", resumed->at.count()}, {"met", resumed->met}, {"missed", resumed->missed}};
  if (!chain.doubt.empty()) json["doubt"] = chain.doubt;
  return json;
}

}  // namespace

Table summarise(const ChainReport& chain) {
  const auto arrived = [&chain](std::uint64_t met, std::uint64_t missed) {
    if (chain.deadline.is_infinite()) return grouped(met) + " arrived";
    return fmt::format("{} met and {} missed the deadline of {}", grouped(met), grouped(missed),
                       rounded(chain.deadline));
  };
  Table table{fmt::format("Chain {}, from {} to {}", chain.name, short_name(chain.from),
                          short_name(chain.to)),
              {{"samples", fmt::format("{}; {} lost, {} pending", arrived(chain.met, chain.missed),
                                       grouped(chain.lost), grouped(chain.pending))}}};
  if (const auto& resumed = chain.resumed)
    table.rows.emplace_back("samples since",
                            rounded(resumed->at) + ": " + arrived(resumed->met, resumed->missed));
  if (!chain.doubt.empty()) table.rows.emplace_back("in doubt", chain.doubt);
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
