// Reads a text file however an editor saved it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace tactus::text {

inline constexpr std::size_t max_file_bytes = std::size_t{64} << 20U;

/// As UTF-8, with no byte-order mark and with "\n" for each line end. UTF-16 is known by its mark
/// or its zero bytes. Throws `SetupError` if the file cannot be read, is too large or is not text.
[[nodiscard]] std::string read_file(const std::filesystem::path& path);

class TextStream;

/// The same text a line at a time, from a file of any size or a pipe.
class LineReader {
 public:
  static constexpr std::size_t max_line_bytes = std::size_t{1} << 16U;

  explicit LineReader(const std::filesystem::path& path);
  LineReader(const LineReader&) = delete;
  LineReader(LineReader&&) = delete;
  LineReader& operator=(const LineReader&) = delete;
  LineReader& operator=(LineReader&&) = delete;
  ~LineReader();

  /// Without its end, and valid until the next call. Nothing after the last.
  [[nodiscard]] std::optional<std::string_view> next();
  /// Of that line, from 1.
  [[nodiscard]] std::size_t number() const { return number_; }
  /// False if the file stopped in the middle of that line.
  [[nodiscard]] bool has_ended_line() const { return has_ended_line_; }

 private:
  std::unique_ptr<TextStream> stream_;
  std::string text_;
  std::size_t start_ = 0;
  std::size_t number_ = 0;
  bool has_ended_line_ = true;
};

}  // namespace tactus::text
