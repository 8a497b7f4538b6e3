// A frame is kept once its instant is over.
#include <algorithm>
#include <tactus/error.hpp>
#include <tactus/report/film.hpp>

namespace tactus::report {
namespace {

constexpr std::size_t max_film_side = 256;
constexpr std::size_t max_frames = 256;
constexpr std::size_t max_kinds = 26;

}  // namespace

Film::Film(std::size_t width, std::size_t height, std::vector<std::string> kinds)
    : width_{width}, height_{height}, stride_{((std::max(width, height) - 1) / max_film_side) + 1} {
  if (width == 0 || height == 0 || kinds.empty() || kinds.size() > max_kinds)
    throw SetupError{"a film needs some cells, and from 1 to 26 kinds of them"};
  frames_ = {((width - 1) / stride_) + 1, std::move(kinds), {}};
  present_.resize(frames_.width * (((height - 1) / stride_) + 1));
}

void Film::set(Time time, std::size_t cell, std::size_t kind) {
  if (kind >= frames_.kinds.size()) throw Error{"the film has no kind " + std::to_string(kind)};
  if (time > time_) keep_frame();
  time_ = time;
  const std::size_t row = cell / width_;
  const std::size_t column = cell % width_;
  if (row < height_ && row % stride_ == 0 && column % stride_ == 0)
    present_[(row / stride_ * frames_.width) + (column / stride_)] =
        static_cast<std::uint8_t>(kind);
}

void Film::keep_frame() {
  std::vector<Frames::Frame>& kept = frames_.frames;
  if (!kept.empty() && time_ - kept.back().time < spacing_) return;
  kept.push_back({time_, present_});
  if (kept.size() < max_frames) return;
  spacing_ = (time_ - kept.front().time) / (max_frames / 2);
  Time next = kept.front().time;
  std::erase_if(kept, [&](const Frames::Frame& frame) {
    if (frame.time < next) return true;
    next = frame.time + spacing_;
    return false;
  });
}

Frames Film::frames() const {
  Frames all = frames_;
  all.frames.push_back({time_.is_infinite() ? Time{} : time_, present_});
  return all;
}

}  // namespace tactus::report
