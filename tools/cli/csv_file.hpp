// Rows of cells, as a spreadsheet reads them.
#pragma once

#include <array>
#include <filesystem>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <tactus/output_file.hpp>

namespace tactus::cli {

/// Of --outputs.
inline constexpr std::array<std::string_view, 4> output_columns{"time_ns", "model", "port",
                                                                "value"};

class CsvFile {
 public:
  /// Throws `SetupError` if the path cannot be written.
  CsvFile(const std::filesystem::path& path, std::span<const std::string_view> columns);
  /// Cells are quoted as needed, and one that a spreadsheet would take for a formula gets a leading
  /// '.
  void write(std::initializer_list<std::string_view> cells) {
    write_row({cells.begin(), cells.end()});
  }
  void write_row(std::span<const std::string_view> cells);
  /// An interrupted run's file ends with a row whose first cell is "# interrupted".
  void finish(bool interrupted);

 private:
  OutputFile file_;
  std::size_t columns_;
};

}  // namespace tactus::cli
