// Rows go to a draft beside the file, which is renamed at the end.
#include "csv_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <system_error>
#include <tactus/error.hpp>

namespace tactus::cli {
namespace {

namespace fs = std::filesystem;

bool looks_like_a_formula(std::string_view cell) {
  if (cell.substr(0, 1).find_first_of("=+-@\t\r") != 0) return false;
  double number = 0;
  return std::from_chars(cell.begin(), cell.end(), number).ptr != cell.end();
}

std::string failure(const fs::path& path) {
  return fmt::format("{}: cannot be written: {}", path.string(),
                     std::generic_category().message(errno));
}

}  // namespace

CsvFile::CsvFile(const fs::path& path, std::span<const std::string_view> columns)
    : path_{path}, columns_{columns.size()} {
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(path, ignored);
  if (!fs::exists(status) || fs::is_regular_file(status))
    draft_ = fmt::format("{}.{}.part", path.string(), getpid());
  out_.open(draft_.empty() ? path_ : draft_, std::ios::binary);
  if (!out_) throw SetupError{failure(path_)};
  write_row(columns);
}

CsvFile::~CsvFile() {
  std::error_code ignored;
  if (!draft_.empty()) fs::remove(draft_, ignored);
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
  out_ << row;
  check();
}

void CsvFile::finish(bool interrupted) {
  if (interrupted) out_ << "# interrupted" << std::string(columns_ - 1, ',') << '\n';
  out_.close();
  check();
  if (!draft_.empty()) fs::rename(draft_, path_);
}

void CsvFile::check() const {
  if (!out_) throw Error{failure(path_)};
}

}  // namespace tactus::cli
