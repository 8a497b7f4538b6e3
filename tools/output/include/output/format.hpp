// Tables, JSON and numbers, as all results print them.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <nlohmann/json.hpp>
#include <string>
#include <tactus/report.hpp>
#include <utility>
#include <vector>

namespace tactus::report {

using Json = nlohmann::ordered_json;

inline constexpr int json_format = 1;

/// Labels and values under a title.
struct Table {
  std::string title;
  std::vector<std::pair<std::string, std::string>> rows;
};

/// Its rows, each as two cells.
[[nodiscard]] std::vector<std::vector<std::string>> cells_of(const Table& table);

void print(std::ostream& out, const Table& table);
void print(std::ostream& out, const Json& json);
void print_warnings(std::ostream& out, const std::vector<std::string>& warnings);
/// To standard output, and to standard error.
void print(const Table& table);
void print(const Json& json);
void warn(const std::string& message);

/// Without the top model's name.
[[nodiscard]] std::string short_name(const std::string& path);

/// Nanoseconds, or null for infinity.
[[nodiscard]] Json to_json(Duration span);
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
/// A statistic's value, which is in seconds if it is a duration.
[[nodiscard]] std::string quantity(double value, bool is_duration);

}  // namespace tactus::report
