// Quoting, and keeping text from being taken for a formula.
#include "csv_file.hpp"

#include <charconv>

namespace tactus::cli {
namespace {

bool looks_like_a_formula(std::string_view cell) {
  if (cell.substr(0, 1).find_first_of("=+-@\t\r") != 0) return false;
  double number = 0;
  return std::from_chars(cell.begin(), cell.end(), number).ptr != cell.end();
}

}  // namespace

CsvFile::CsvFile(const std::filesystem::path& path, std::span<const std::string_view> columns)
    : file_{path}, columns_{columns.size()} {
  write_row(columns);
}

void CsvFile::write_row(std::span<const std::string_view> cells) {
  std::string row;
  for (const std::string_view cell : cells) {
    const bool is_quoted = cell.find_first_of(",\"\r\n") != std::string_view::npos;
    if (is_quoted) row += '"';
    if (looks_like_a_formula(cell)) row += '\'';
    for (const char letter : cell) row.append(letter == '"' ? 2 : 1, letter);
    row += is_quoted ? "\"," : ",";
  }
  row.back() = '\n';
  file_.stream() << row;
  file_.check();
}

void CsvFile::finish(bool interrupted) {
  if (interrupted) file_.stream() << "# interrupted" << std::string(columns_ - 1, ',') << '\n';
  file_.finish();
}

}  // namespace tactus::cli
