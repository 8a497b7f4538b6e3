// A paused run, which another runtime can go on with.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <tactus/archive.hpp>
#include <tactus/time.hpp>
#include <utility>

namespace tactus {

namespace detail {
struct SavedRun;
}  // namespace detail

/// Made by `Runtime::checkpoint`, for `Runtime::restore`. It never changes, and copies share it.
class Checkpoint {
 public:
  /// Both throw `SetupError` with the name and the cause if it is cut off, damaged or no
  /// checkpoint.
  [[nodiscard]] static Checkpoint load(const std::filesystem::path& file);
  [[nodiscard]] static Checkpoint read(std::istream& bytes, const std::string& name);

  /// Replaces the file only with a complete one. Throws `Error` if it cannot be written.
  void save(const std::filesystem::path& file) const;
  void write(std::ostream& bytes) const;

  /// Every event before this time had been handled, and no later one.
  [[nodiscard]] Time time() const;
  [[nodiscard]] std::uint64_t seed() const;

  /// Lets `restore` read what the application gave `Runtime::checkpoint`, or the first part of it.
  /// Throws `SetupError` if that throws.
  void read_attachment(const std::function<void(Archive&)>& restore) const;

 private:
  friend class Runtime;

  explicit Checkpoint(std::shared_ptr<const detail::SavedRun> run) : run_{std::move(run)} {}

  std::shared_ptr<const detail::SavedRun> run_;
};

}  // namespace tactus
