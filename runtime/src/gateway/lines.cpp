// A reader holds at most one line and one read, however long a peer's line is.
#include "gateway/lines.hpp"

namespace tactus::detail {

void Sensors::add(Sensor sensor) {
  const std::scoped_lock lock{mutex_};
  sensors_.push_back(std::move(sensor));
}

void Sensors::clear() {
  const std::scoped_lock lock{mutex_};
  sensors_.clear();
}

Duration Sensors::offer(std::string_view line, WallTime now) {
  const std::scoped_lock lock{mutex_};
  if (std::ranges::any_of(sensors_, [](const Sensor& sensor) { return sensor.is_full(); }))
    return std::chrono::milliseconds{1};
  if (const Duration wait = rate_.take(now); wait > Duration{}) return wait;
  const auto takes = [line](const Sensor& sensor) {
    try {
      return sensor.take(line);
    } catch (...) {
      return false;
    }
  };
  ++(std::ranges::count_if(sensors_, takes) > 0 ? traffic_->received : traffic_->unparsed);
  return {};
}

Duration LineReader::deliver(WallTime now, bool waits) {
  std::string_view rest = buffer_;
  for (std::size_t end = rest.find('\n'); end != std::string_view::npos; end = rest.find('\n')) {
    std::string_view line = rest.substr(0, end);
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (std::exchange(is_skipping_, false) || line.size() > sensors_->line_bytes()) {
      ++sensors_->traffic().too_long;
    } else if (const Duration wait = line.empty() ? Duration{} : sensors_->offer(line, now);
               wait > Duration{}) {
      if (waits) {
        buffer_.erase(0, buffer_.size() - rest.size());
        return wait;
      }
      ++sensors_->traffic().too_fast;
    }
    rest.remove_prefix(end + 1);
  }
  // One more byte could be the CR of a line that just fits.
  is_skipping_ |= !rest.empty() && rest.size() - 1 > sensors_->line_bytes();
  buffer_.erase(0, buffer_.size() - (is_skipping_ ? 0 : rest.size()));
  return {};
}

}  // namespace tactus::detail
