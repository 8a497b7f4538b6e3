// All that the clock and the outside world decided in a real-time run.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <memory>
#include <string>
#include <tactus/time.hpp>
#include <utility>
#include <vector>

namespace tactus {

namespace detail {
struct RecordedRun;
}  // namespace detail

/// Made by `Runtime::recording`, for `Runtime::replay`. It never changes, and copies share it.
class Recording {
 public:
  /// Both throw `SetupError` with the name, the line and the cause of a mistake.
  [[nodiscard]] static Recording load(const std::filesystem::path& file);
  [[nodiscard]] static Recording read(std::istream& text, const std::string& name);

  /// Replaces the file only with a complete one. Throws `Error` if it cannot be written.
  void save(const std::filesystem::path& file) const;
  void write(std::ostream& text) const;

  /// No model did anything from this time on.
  [[nodiscard]] Time end() const;

  /// The paths of the atomic models that it is of.
  [[nodiscard]] std::vector<std::string> models() const;

 private:
  friend class Runtime;

  explicit Recording(std::shared_ptr<const detail::RecordedRun> run) : run_{std::move(run)} {}

  std::shared_ptr<const detail::RecordedRun> run_;
};

}  // namespace tactus
