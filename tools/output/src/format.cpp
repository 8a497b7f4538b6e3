// A user's text is made safe for a terminal as it is printed.
#include "output/format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "text/printable.hpp"

namespace tactus::report {

std::vector<std::vector<std::string>> cells_of(const Table& table) {
  std::vector<std::vector<std::string>> cells;
  cells.reserve(table.rows.size());
  for (const auto& [label, value] : table.rows) cells.push_back({label, value});
  return cells;
}

void print(std::ostream& out, const Table& table) {
  out << text::printable(table.title) << '\n';
  for (const auto& [label, value] : table.rows)
    out << fmt::format("  {:<17} {}\n", text::printable(label), text::printable(value));
}

void print(std::ostream& out, const Json& json) {
  const std::string all = json.dump(2, ' ', false, Json::error_handler_t::replace);
  for (std::size_t start = 0; start < all.size();) {
    const std::size_t end = std::min(all.find('\n', start), all.size());
    out << text::printable(std::string_view{all}.substr(start, end - start)).append(1, '\n');
    start = end + 1;
  }
}

void print(const Table& table) { print(std::cout, table); }
void print(const Json& json) { print(std::cout, json); }

void print_warnings(std::ostream& out, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings)
    out << "warning: " << text::printable(warning) << '\n';
}

void warn(const std::string& message) {
  std::cerr << "tactus: warning: " << text::printable(message) << '\n';
}

std::string short_name(const std::string& path) { return path.substr(path.find('.') + 1); }

Json to_json(Duration span) { return span.is_infinite() ? Json() : Json(span.count()); }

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

std::string quantity(double value, bool is_duration) {
  if (std::isnan(value)) return "none";
  if (is_duration && std::abs(value) < 1e9) return rounded(Duration::from_seconds(value));
  return fmt::format("{:.5g}", value);
}

}  // namespace tactus::report
