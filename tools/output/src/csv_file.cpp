// Quoting, and keeping text from being taken for a formula.
#include "output/csv_file.hpp"

#include <algorithm>
#include <charconv>
#include <ostream>

namespace tactus::report {
namespace {

bool looks_like_a_formula(std::string_view cell) {
  if (cell.substr(0, 1).find_first_of("=+-@\t\r") != 0) return false;
  double number = 0;
  return std::from_chars(cell.begin(), cell.end(), number).ptr != cell.end();
}

}  // namespace

void write_csv_row(std::ostream& out, std::span<const std::string_view> cells) {
  std::string row;
  for (const std::string_view cell : cells) {
    const bool is_quoted = cell.find_first_of(",\"\r\n") != std::string_view::npos;
    if (is_quoted) row += '"';
    if (looks_like_a_formula(cell)) row += '\'';
    for (const char letter : cell) row.append(letter == '"' ? 2 : 1, letter);
    row += is_quoted ? "\"," : ",";
  }
  row.back() = '\n';
  out << row;
}

void write_interrupted_row(std::ostream& out, std::size_t columns) {
  out << "# interrupted" << std::string(columns - 1, ',') << '\n';
}

FigureRows::FigureRows(std::ostream& out) : out_{&out} {
  write_csv_row(out, std::to_array<std::string_view>({"part", "name", "figure", "value"}));
}

void FigureRows::add(std::string_view part, std::string_view name, const Json& figures) {
  std::vector<std::pair<std::string, const Json*>> left{{"", &figures}};
  while (!left.empty()) {
    const auto [figure, value] = std::move(left.back());
    left.pop_back();
    if (value->is_structured()) {
      const auto first = std::ssize(left);
      for (const auto& item : value->items())
        left.emplace_back(figure + (figure.empty() ? "" : ".") + item.key(), &item.value());
      std::reverse(left.begin() + first, left.end());
      continue;
    }
    std::string cell = value->is_string() ? value->get<std::string>() : value->dump();
    if (!value->is_string() && cell == "null") cell.clear();
    write_csv_row(*out_, std::to_array<std::string_view>({part, name, figure, cell}));
  }
}

CsvFile::CsvFile(const std::filesystem::path& path, std::span<const std::string_view> columns)
    : file_{path}, columns_{columns.size()} {
  write_row(columns);
}

void CsvFile::write_row(std::span<const std::string_view> cells) {
  write_csv_row(file_.stream(), cells);
  file_.check();
}

void CsvFile::finish(bool interrupted) {
  if (interrupted) write_interrupted_row(file_.stream(), columns_);
  file_.finish();
}

}  // namespace tactus::report
