// Gathers the changes of a grid, for a page that plays them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <tactus/report/page.hpp>
#include <tactus/time.hpp>
#include <vector>

namespace tactus::report {

/// Its memory is bounded: it keeps at most 256 frames, evenly spread in time, and of a grid that is
/// over 256 cells wide or high it keeps evenly spaced cells.
class Film {
 public:
  /// `kinds` names what a cell can be, and there can be up to 26. Every cell starts as the first.
  /// Throws `SetupError` for an empty grid or too many kinds.
  Film(std::size_t width, std::size_t height, std::vector<std::string> kinds);

  /// In order of time. Cells count row by row, and any beyond the last row are left out, so of a
  /// space with more dimensions it has the first plane. Throws `Error` for an unknown kind.
  void set(Time time, std::size_t cell, std::size_t kind);

  [[nodiscard]] Frames frames() const;

 private:
  void keep_frame();

  std::size_t width_;
  std::size_t height_;
  std::size_t stride_;
  Frames frames_;
  std::vector<std::uint8_t> present_;
  Time time_ = infinity;
  Duration spacing_;
};

}  // namespace tactus::report
