// Rows of cells, as a spreadsheet reads them.
#pragma once

#include <array>
#include <filesystem>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <tactus/output_file.hpp>

#include "output/format.hpp"

namespace tactus::report {

/// Of --outputs.
inline constexpr std::array<std::string_view, 4> output_columns{"time_ns", "model", "port",
                                                                "value"};

/// Cells are quoted as needed, and one that a spreadsheet would take for a formula gets a leading
/// '.
void write_csv_row(std::ostream& out, std::span<const std::string_view> cells);

/// What an interrupted run's file ends with. Its first cell is "# interrupted".
void write_interrupted_row(std::ostream& out, std::size_t columns);

/// Rows of `part,name,figure,value`, which suit results of any shape.
class FigureRows {
 public:
  /// Writes the columns' names.
  explicit FigureRows(std::ostream& out);

  /// A row for each value in the object. Its figure is the keys that lead to it, joined by dots.
  void add(std::string_view part, std::string_view name, const Json& figures);

 private:
  std::ostream* out_;
};

class CsvFile {
 public:
  /// Throws `SetupError` if the path cannot be written.
  CsvFile(const std::filesystem::path& path, std::span<const std::string_view> columns);
  void write(std::initializer_list<std::string_view> cells) {
    write_row({cells.begin(), cells.end()});
  }
  void write_row(std::span<const std::string_view> cells);
  void finish(bool interrupted);
  [[nodiscard]] OutputFile& file() { return file_; }

 private:
  OutputFile file_;
  std::size_t columns_;
};

}  // namespace tactus::report
