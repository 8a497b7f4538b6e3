// A file that takes the place of an older one only once it is complete.
#pragma once

#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

namespace tactus::cli {

class OutputFile {
 public:
  /// Throws `SetupError` if the path cannot be written.
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(const OutputFile&) = delete;
  OutputFile& operator=(OutputFile&&) = delete;
  ~OutputFile();

  [[nodiscard]] std::ostream& stream() { return out_; }
  /// Throws if a write has failed.
  void check() const;
  void finish();

 private:
  std::filesystem::path path_;
  std::filesystem::path draft_;  // Empty for a device or a pipe, which is written directly.
  std::ofstream out_;
};

[[nodiscard]] std::optional<OutputFile> open_if_named(const std::string& name);

}  // namespace tactus::cli
