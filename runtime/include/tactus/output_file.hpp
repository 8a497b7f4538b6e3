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
  /// Without `finish` or `commit`, it leaves the older file and no other.
  ~OutputFile();

  [[nodiscard]] std::ostream& stream();
  /// Whether it is written where it is, with no draft, as a device or a pipe is.
  [[nodiscard]] bool is_direct() const;
  /// Throws `Error` if a write has failed, as on a full disk.
  void check() const;
  /// Checks, and puts the file in its place on the disk. What is written afterwards is added to it
  /// there, so a log that is committed at each checkpoint outlasts a crash as the checkpoint does.
  void commit();
  /// Commits the file, and closes it.
  void finish();

  /// Removes the drafts of all the process's unfinished files. It is for a process that is about to
  /// end without destroying them, and is safe in a signal handler.
  static void remove_drafts() noexcept;

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus
