// Which worker each of a design's models runs on, and the file that says so.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <tactus/machine/design.hpp>
#include <vector>

namespace tactus::machine {

/// Of all the models, copies included, in the order of the file.
[[nodiscard]] std::vector<std::string> names_of(const Design& design);

/// A worker for each model.
struct Placement {
  unsigned workers = 1;
  /// In the order of `names_of`.
  std::vector<unsigned> worker_of;

  friend bool operator==(const Placement&, const Placement&) = default;
};

/// Throws `SetupError` with the file, the line and the cause of a mistake.
[[nodiscard]] Placement read_placement(const std::filesystem::path& file, const Design& design);
/// Writes what `read_placement` reads.
void write_placement(std::ostream& out, const Placement& placement, const Design& design);

}  // namespace tactus::machine
