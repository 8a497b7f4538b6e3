// A CSV file that takes the place of an older one only once it is complete.
#pragma once

#include <array>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace tactus::cli {

/// Of --outputs.
inline constexpr std::array<std::string_view, 4> output_columns{"time_ns", "model", "port",
                                                                "value"};

class CsvFile {
 public:
  /// Throws `SetupError` if the path cannot be written.
  CsvFile(const std::filesystem::path& path, std::span<const std::string_view> columns);
  CsvFile(const CsvFile&) = delete;
  CsvFile(CsvFile&&) = delete;
  CsvFile& operator=(const CsvFile&) = delete;
  CsvFile& operator=(CsvFile&&) = delete;
  ~CsvFile();

  /// Cells are quoted as needed, and one that a spreadsheet would take for a formula gets a leading
  /// '.
  void write(std::initializer_list<std::string_view> cells) {
    write_row({cells.begin(), cells.end()});
  }
  /// An interrupted run's file ends with a row whose first cell is "# interrupted".
  void finish(bool interrupted);

 private:
  void write_row(std::span<const std::string_view> cells);
  void check() const;

  std::filesystem::path path_;
  std::filesystem::path
      draft_;  // Empty if the path is a device or a pipe, and is written directly.
  std::size_t columns_;
  std::ofstream out_;
};

}  // namespace tactus::cli
