// The parts of a result that every run has.
#include "output/run_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "output/chain_output.hpp"
#include "output/deadline_output.hpp"
#include "output/statistics_output.hpp"

namespace tactus::report {
namespace {

Json activities_json(const ActivityCounts& counts) {
  return {{"started", counts.started},     {"done", counts.done},
          {"failed", counts.failed},       {"overdue", counts.overdue},
          {"cancelled", counts.cancelled}, {"pending", counts.pending}};
}

/// Three or more in a row are written as a range: "0, 4-7".
std::string describe_cpus(std::span<const WorkerReport> workers) {
  const auto cpu_of = [&](std::size_t i) {
    return workers[i].pinned ? workers[i].cpu : std::nullopt;
  };
  std::vector<std::string> parts;
  for (std::size_t first = 0; first < workers.size(); ++first) {
    const std::optional<unsigned> cpu = cpu_of(first);
    std::size_t row = 1;
    while (cpu && first + row < workers.size() && cpu_of(first + row) == *cpu + row) ++row;
    parts.push_back(cpu ? std::to_string(*cpu) : "none");
    if (!cpu || row < 3) continue;
    parts.back() += fmt::format("-{}", *cpu + row - 1);
    first += row - 1;
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string describe_workers(const Report& report) {
  if (report.mode == Mode::predict || report.replayed)
    return fmt::format("{} simulated", report.workers.size());
  return fmt::format(
      "{}{}, pinned to CPU{} {}", report.workers.size(),
      report.ranks.empty() ? "" : " on " + counted(report.ranks.size(), "rank", "ranks"),
      report.workers.size() == 1 ? "" : "s", describe_cpus(report.workers));
}

std::string describe_fidelity(const Report& report) {
  if (report.faithful()) return "exactly the outputs of a logical run";
  if (report.anchor == Anchor::completion) return "not kept when states are anchored at completion";
  return fmt::format("{} late messages, {} discarded, {} terminated, {} outside inputs",
                     grouped(report.messages.late), grouped(report.optional.discarded),
                     grouped(report.terminated), grouped(report.outside_inputs));
}

/// Those from before a checkpoint are left out, as their wall time is.
std::uint64_t workers_transitions(const Report& report) {
  std::uint64_t transitions = 0;
  for (const WorkerReport& worker : report.workers) transitions += worker.transitions;
  return transitions;
}

}  // namespace

Json to_json(const Report& report, bool interrupted) {
  Json workers = Json::array();
  for (const WorkerReport& worker : report.workers) {
    workers.push_back({{"cpu", worker.cpu ? Json(*worker.cpu) : Json()},
                       {"pinned", worker.pinned},
                       {"models", worker.models},
                       {"transitions", worker.transitions}});
    if (!report.ranks.empty()) workers.back()["rank"] = worker.rank;
  }
  Json ranks = Json::array();
  for (const auto& [offset, error, round_trip] : report.ranks)
    ranks.push_back({{"clock_offset_ns", offset.count()},
                     {"clock_error_ns", error.count()},
                     {"round_trip_ns", round_trip.count()}});
  const MessageCounts& messages = report.messages;
  Json json{{"format", json_format},
            {"mode", to_string(report.mode)},
            {"replayed", report.replayed},
            {"stop_reason", interrupted ? "interrupted" : to_string(report.stop_reason)},
            {"time_ns", report.now.count()},
            {"workers", workers},
            {"ranks", ranks},
            {"window_ns", to_json(report.window)},
            {"setup_seconds", report.setup_time.seconds()},
            {"run_seconds", report.run_time.seconds()},
            {"transitions", report.transitions},
            {"structure",
             {{"added", report.structure.added},
              {"removed", report.structure.removed},
              {"undelivered", report.structure.undelivered}}},
            {"messages",
             {{"sent", messages.sent},
              {"delivered", messages.delivered},
              {"pending", messages.pending},
              {"late", messages.late}}},
            {"mandatory", to_json(report.mandatory)},
            {"optional", to_json(report.optional)},
            {"terminated", report.terminated},
            {"outside_inputs", report.outside_inputs},
            {"activities", activities_json(report.activities)},
            {"lateness_ns", to_json(report.lateness)},
            {"max_lag_ns", report.max_lag.count()},
            {"final_lag_ns", report.final_lag.count()},
            {"faithful", report.faithful()},
            {"warnings", report.warnings},
            {"deadlines_checked", report.deadlines_checked()},
            {"chains", to_json(report.chains)},
            {"statistics", to_json(report.statistics)}};
  if (!report.models.empty()) add_profiles(json, report);
  return json;
}

Table summarise(const Report& report, bool interrupted) {
  Table table{
      (report.replayed ? "Replay" : fmt::format("Run in {} mode", to_string(report.mode))) +
          (interrupted ? ", interrupted" : ""),
      {{"workers", describe_workers(report)},
       {"wall time",
        fmt::format("{} after {} of set-up", rounded(report.run_time), rounded(report.setup_time))},
       {"transitions", fmt::format("{} ({})", grouped(report.transitions),
                                   per_second(workers_transitions(report), report.run_time))},
       {"messages", fmt::format("{} delivered, {} pending", grouped(report.messages.delivered),
                                grouped(report.messages.pending))}}};
  if (const ActivityCounts& counts = report.activities; counts.started > 0) {
    table.rows.emplace_back(
        "activities",
        fmt::format("{} done, {} overdue, {} failed, {} cancelled", grouped(counts.done),
                    grouped(counts.overdue), grouped(counts.failed), grouped(counts.cancelled)));
  }
  if (const auto [added, removed, undelivered] = report.structure; added + removed > 0) {
    table.rows.emplace_back(
        "structure", fmt::format("{} added, {} removed, {} undelivered", grouped(added),
                                 grouped(removed), counted(undelivered, "message", "messages")));
  }
  if (report.mode == Mode::logical) return table;
  table.rows.emplace_back("lateness", describe(report.lateness));
  table.rows.emplace_back("lag", fmt::format("{} at worst, {} at the end", rounded(report.max_lag),
                                             rounded(report.final_lag)));
  if (!report.ranks.empty()) {
    table.rows.emplace_back(
        "clocks",
        fmt::format(
            "within {} of rank 0's, with a window of {}",
            rounded(std::ranges::max(report.ranks, {}, &RankReport::clock_error).clock_error),
            to_string(report.window)));
  }
  table.rows.emplace_back("fidelity", describe_fidelity(report));
  return table;
}

std::vector<Table> own_measures(const Report& report) {
  std::vector<Table> tables;
  tables.reserve(report.chains.size() + 1);
  for (const ChainReport& chain : report.chains) tables.push_back(summarise(chain));
  if (!report.statistics.empty()) tables.push_back(summarise(report.statistics));
  return tables;
}

}  // namespace tactus::report
