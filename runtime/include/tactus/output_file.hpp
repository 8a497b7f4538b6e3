// Somewhere to write a trace, a recording or any other result.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <memory>

namespace tactus {

/// A file that takes the place of an older one only once it is complete. Open it before the run, to
/// learn early that it cannot be written. A device or a pipe is written directly.
class OutputFile {
 public:
  /// Throws `SetupError` if the path cannot be written.
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(const OutputFile&) = delete;
  OutputFile& operator=(OutputFile&& other) noexcept;
  /// Without `finish`, it leaves the older file and no other.
  ~OutputFile();

  [[nodiscard]] std::ostream& stream();
  /// Throws `Error` if a write has failed, as on a full disk.
  void check() const;
  /// Checks, and puts the file in its place.
  void finish();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus
