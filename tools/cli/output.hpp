// Prints results, for a person or as JSON.
#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>
#include <tactus/report.hpp>
#include <utility>
#include <vector>

#include "exit.hpp"

namespace tactus::cli {

using Json = nlohmann::ordered_json;

inline constexpr int json_format = 1;

/// Labels and values under a title.
struct Table {
  std::string title;
  std::vector<std::pair<std::string, std::string>> rows;
};

/// What a command has to say of its model, in both forms.
struct Findings {
  Table table;
  std::string json_key;
  Json json;
  /// Further keys, beside that one.
  Json more = Json::object();
};

void print(const Table& table);
void print(const Json& json);
void warn(const std::string& message);
/// Its message, made safe for a terminal.
[[nodiscard]] std::string printable(const std::exception& error);

[[nodiscard]] Table summarise(const Report& report);
/// Prints the findings with the run's report, and returns the exit status.
[[nodiscard]] Exit print_run(const Findings& findings, const Report& report, bool as_json);

/// The program stops a run only when it is interrupted.
[[nodiscard]] bool was_interrupted(const Report& report);

[[nodiscard]] Json to_json(const ComputationCounts& counts);
[[nodiscard]] Json to_json(const Histogram& histogram);
[[nodiscard]] std::string describe(const Histogram& histogram);
/// To three figures: "12.3 ms".
[[nodiscard]] std::string rounded(Duration span);
/// "1,234,567"
[[nodiscard]] std::string grouped(std::uint64_t count);
/// "1 worker", "2 workers"
[[nodiscard]] std::string counted(std::uint64_t count, std::string_view one, std::string_view many);
[[nodiscard]] std::string per_second(std::uint64_t count, Duration span);

}  // namespace tactus::cli
