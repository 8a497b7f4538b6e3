// The loads that `tactus profile` tries, and what came of them.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <sstream>
#include <tactus/error.hpp>

#include "deadline_output.hpp"

namespace tactus::cli {

inline constexpr double max_points = 10'000;

/// "FIRST:LAST:STEP", or one load.
inline std::vector<double> loads_of(const std::string& text) {
  const auto refusal = [&text] {
    return SetupError{
        fmt::format("--load: \"{}\" is not a rising range like 0.5:3:0.25, of at most {} loads",
                    text, max_points)};
  };
  std::vector<double> parts;
  std::istringstream words{text + ':'};
  for (std::string word; std::getline(words, word, ':');) {
    const char* const end = word.data() + word.size();
    const auto [stop, error] = std::from_chars(word.data(), end, parts.emplace_back());
    if (error != std::errc{} || stop != end || !std::isfinite(parts.back())) throw refusal();
  }
  if (parts.size() == 1) return parts;
  if (parts.size() != 3 || parts[1] < parts[0] || parts[2] <= 0 ||
      (parts[1] - parts[0]) / parts[2] >= max_points)
    throw refusal();
  // Rounding must neither lose the last load nor show in any.
  std::vector<double> loads(static_cast<std::size_t>(((parts[1] - parts[0]) / parts[2]) + 1e-9) +
                            1);
  for (std::size_t i = 0; i < loads.size(); ++i)
    loads[i] = std::round((parts[0] + static_cast<double>(i) * parts[2]) * 1e9) / 1e9;
  return loads;
}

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
