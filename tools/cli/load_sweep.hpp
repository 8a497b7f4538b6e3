// What came of the loads that `tactus profile` tried.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "deadline_output.hpp"

namespace tactus::cli {

/// The results of a sweep, as they come in.
class Sweep {
 public:
  void add(double load, Admission policy, const Report& report) {
    const std::string name{to_string(policy)};
    points_.push_back({{"load", load},
                       {"admission", name},
                       {"mandatory", cli::to_json(report.mandatory)},
                       {"optional", cli::to_json(report.optional)},
                       {"spare_time_used", spare_time_used(report)}});
    if (!highest_.contains(name)) {
      highest_[name] = nullptr;
      table_.rows.front().second += fmt::format("{:<24}", name);
    }
    if (report.mandatory.missed > 0) has_missed_[policy] = true;
    if (!has_missed_[policy]) highest_[name] = load;

    const std::string label = fmt::format("{}", load);
    if (table_.rows.back().first != label) table_.rows.emplace_back(label, "");
    table_.rows.back().second += fmt::format(
        "{:<24}", fmt::format("{} / {} / {:.0f}%", report.mandatory.missed,
                              report.optional.discarded, 100 * spare_time_used(report)));
  }

  [[nodiscard]] bool has_missed() const {
    return std::ranges::any_of(has_missed_, [](const auto& policy) { return policy.second; });
  }

  void print(const Options& options, bool as_json, bool interrupted) const {
    if (as_json) {
      cli::print(
          Json{{"format", json_format},
               {"mode", to_string(options.mode)},
               {"stop_reason", interrupted ? "interrupted" : "until"},
               {"profile",
                {{"workers", options.workers}, {"points", points_}, {"highest_load", highest_}}}});
      return;
    }
    cli::print(table_);
    Table verdict{
        fmt::format("Highest load with no mandatory miss at it or below, on {} worker{}{}",
                    options.workers, options.workers == 1 ? "" : "s",
                    interrupted ? " (interrupted)" : ""),
        {}};
    for (const auto& item : highest_.items())
      verdict.rows.emplace_back(item.key(),
                                item.value().is_null() ? "none of these" : item.value().dump());
    cli::print(verdict);
  }

 private:
  Json points_ = Json::array();
  Json highest_ = Json::object();
  std::map<Admission, bool> has_missed_;
  Table table_{"Mandatory misses / optional discards / spare time used", {{"load", ""}}};
};

}  // namespace tactus::cli
