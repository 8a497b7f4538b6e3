// The parts of a result that every run has.
#include "output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <iostream>
#include <sstream>
#include <tactus/noc/config.hpp>

#include "deadline_output.hpp"
#include "text/printable.hpp"

namespace tactus::cli {
namespace {

Json to_json(const ActivityCounts& counts) {
  return {{"started", counts.started},     {"done", counts.done},
          {"failed", counts.failed},       {"overdue", counts.overdue},
          {"cancelled", counts.cancelled}, {"pending", counts.pending}};
}

Json to_json(const Report& report) {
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
  return {{"format", json_format},
          {"mode", to_string(report.mode)},
          {"replayed", report.replayed},
          {"stop_reason", was_interrupted(report) ? "interrupted" : to_string(report.stop_reason)},
          {"time_ns", report.now.count()},
          {"workers", workers},
          {"ranks", ranks},
          {"window_ns", report.window.is_infinite() ? Json() : Json(report.window.count())},
          {"setup_seconds", report.setup_time.seconds()},
          {"run_seconds", report.run_time.seconds()},
          {"transitions", report.transitions},
          {"messages",
           {{"sent", messages.sent},
            {"delivered", messages.delivered},
            {"pending", messages.pending},
            {"late", messages.late}}},
          {"mandatory", cli::to_json(report.mandatory)},
          {"optional", cli::to_json(report.optional)},
          {"terminated", report.terminated},
          {"outside_inputs", report.outside_inputs},
          {"activities", to_json(report.activities)},
          {"lateness_ns", cli::to_json(report.lateness)},
          {"max_lag_ns", report.max_lag.count()},
          {"final_lag_ns", report.final_lag.count()},
          {"faithful", report.faithful()},
          {"warnings", report.warnings}};
}

std::string describe_workers(const Report& report) {
  if (report.mode == Mode::predict || report.replayed)
    return fmt::format("{} simulated", report.workers.size());
  std::vector<std::string> cpus;
  cpus.reserve(report.workers.size());
  for (const WorkerReport& worker : report.workers) {
    cpus.push_back(worker.pinned && worker.cpu ? std::to_string(*worker.cpu) : "none");
  }
  return fmt::format(
      "{}{}, pinned to CPU{} {}", cpus.size(),
      report.ranks.empty() ? "" : " on " + counted(report.ranks.size(), "rank", "ranks"),
      cpus.size() == 1 ? "" : "s", fmt::join(cpus, ", "));
}

std::string describe_fidelity(const Report& report) {
  if (report.faithful()) return "exactly the outputs of a logical run";
  if (report.anchor == Anchor::completion) return "not kept when states are anchored at completion";
  return fmt::format("{} late messages, {} discarded, {} terminated, {} outside inputs",
                     grouped(report.messages.late), grouped(report.optional.discarded),
                     grouped(report.terminated), grouped(report.outside_inputs));
}

}  // namespace

Table summarise(const Report& report) {
  Table table{
      (report.replayed ? "Replay" : fmt::format("Run in {} mode", to_string(report.mode))) +
          (was_interrupted(report) ? ", interrupted" : ""),
      {{"workers", describe_workers(report)},
       {"wall time",
        fmt::format("{} after {} of set-up", rounded(report.run_time), rounded(report.setup_time))},
       {"transitions", fmt::format("{} ({})", grouped(report.transitions),
                                   per_second(report.transitions, report.run_time))},
       {"messages", fmt::format("{} delivered, {} pending", grouped(report.messages.delivered),
                                grouped(report.messages.pending))}}};
  if (const ActivityCounts& counts = report.activities; counts.started > 0) {
    table.rows.emplace_back(
        "activities",
        fmt::format("{} done, {} overdue, {} failed, {} cancelled", grouped(counts.done),
                    grouped(counts.overdue), grouped(counts.failed), grouped(counts.cancelled)));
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

void print(const Table& table) {
  fmt::print("{}\n", text::printable(table.title));
  for (const auto& [label, value] : table.rows)
    fmt::print("  {:<17} {}\n", text::printable(label), text::printable(value));
}

void print(const Json& json) {
  std::istringstream lines{json.dump(2, ' ', false, Json::error_handler_t::replace)};
  for (std::string line; std::getline(lines, line);) fmt::print("{}\n", text::printable(line));
}

std::string printable(const std::exception& error) {
  // Its lines are safe already.
  if (dynamic_cast<const noc::ConfigError*>(&error) != nullptr) return error.what();
  return text::printable(error.what());
}

void warn(const std::string& message) {
  std::cerr << "tactus: warning: " << text::printable(message) << '\n';
}

Exit print_run(const Findings& findings, const Report& report, bool as_json) {
  for (const std::string& warning : report.warnings) warn(warning);
  if (as_json) {
    Json json = to_json(report);
    if (!report.models.empty()) add_profiles(json, report);
    json[findings.json_key] = findings.json;
    json.update(findings.more);
    print(json);
  } else {
    print(findings.table);
    print(summarise(report));
  }
  return was_interrupted(report) ? Exit::interrupted : Exit::ok;
}

bool was_interrupted(const Report& report) { return report.stop_reason == StopReason::stopped; }

Json to_json(const ComputationCounts& counts) {
  return {{"released", counts.released},
          {"met", counts.met},
          {"missed", counts.missed},
          {"discarded", counts.discarded},
          {"pending", counts.pending}};
}

Json to_json(const Histogram& histogram) {
  return {{"p50", histogram.quantile(0.5).count()},
          {"p99", histogram.quantile(0.99).count()},
          {"p999", histogram.quantile(0.999).count()},
          {"max", histogram.max().count()}};
}

std::string describe(const Histogram& histogram) {
  return fmt::format("median {}, 99% {}, worst {}", rounded(histogram.quantile(0.5)),
                     rounded(histogram.quantile(0.99)), rounded(histogram.max()));
}

std::string rounded(Duration span) {
  auto value = static_cast<double>(span.count());
  for (const char* unit : {"ns", "us", "ms"}) {
    if (std::abs(value) < 999.5) return fmt::format("{:.3g} {}", value, unit);
    value /= 1000;
  }
  return std::abs(value) < 100 ? fmt::format("{:.3g} s", value) : fmt::format("{:.0f} s", value);
}

std::string grouped(std::uint64_t count) { return fmt::format("{}", fmt::group_digits(count)); }

std::string counted(std::uint64_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", grouped(count), count == 1 ? one : many);
}

std::string per_second(std::uint64_t count, Duration span) {
  const double rate = span > Duration{} ? static_cast<double>(count) / span.seconds() : 0;
  return grouped(static_cast<std::uint64_t>(std::llround(rate))) + " a second";
}

}  // namespace tactus::cli
