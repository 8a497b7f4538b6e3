// What came of the loads that `tactus profile` tried.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "deadline_output.hpp"
#include "report/page.hpp"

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

  [[nodiscard]] report::Page page(const std::string& subject, const Options& options) const {
    report::Page page;
    page.subject = subject;
    page.verdict = "Mandatory deadlines were missed at every load";
    page.tone = report::Page::Tone::bad;
    page.reason = fmt::format(
        "That is in {} mode, on {}. Each figure is a policy's highest load with no mandatory miss "
        "at it or below.",
        to_string(options.mode), counted(options.workers, "worker", "workers"));
    double best = -1;
    for (const auto& [policy, load] : highest_.items()) {
      page.figures.emplace_back(policy,
                                load.is_null() ? "none" : fmt::format("{}", load.get<double>()));
      if (load.is_null() || load.get<double>() < best) continue;
      best = load.get<double>();
      page.tone = report::Page::Tone::good;
      page.verdict =
          fmt::format("Under {}, no mandatory deadline is missed up to a load of {}", policy, best);
    }
    const auto share = [](const Json& counts, const char* outcome) {
      return counts[outcome].get<double>() / std::max(1.0, counts["released"].get<double>());
    };
    add_curves(page, "Mandatory deadlines missed",
               [&](const Json& point) { return share(point["mandatory"], "missed"); });
    add_curves(page, "Optional work that met its deadline",
               [&](const Json& point) { return share(point["optional"], "met"); });
    add_curves(page, "Optional work discarded",
               [&](const Json& point) { return share(point["optional"], "discarded"); });
    add_curves(page, "Spare time put to use",
               [](const Json& point) { return point["spare_time_used"].get<double>(); });
    return page;
  }

 private:
  template <class Share>
  void add_curves(report::Page& page, const std::string& title, Share share_of) const {
    report::Lines chart{{"load"}, {"", report::Axis::Unit::share}, {}};
    for (const auto& policy : highest_.items()) {
      auto& curve = chart.series.emplace_back(report::Lines::Series{policy.key(), {}});
      for (const Json& point : points_) {
        if (point["admission"] == policy.key())
          curve.points.emplace_back(point["load"].get<double>(), share_of(point));
      }
    }
    page.sections.push_back({title, "", chart});
  }
  Json points_ = Json::array();
  Json highest_ = Json::object();
  std::map<Admission, bool> has_missed_;
  Table table_{"Mandatory misses / optional discards / spare time used", {{"load", ""}}};
};

}  // namespace tactus::cli
