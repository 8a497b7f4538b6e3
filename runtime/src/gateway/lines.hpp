// From a stream of bytes to sensors' lines, within the limits of length and rate.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <tactus/gateway.hpp>
#include <vector>

#include "host/clock.hpp"

namespace tactus::detail {

/// `GatewayCounts`, for many threads.
struct Traffic {
  std::atomic<std::uint64_t> received, unparsed, too_long, too_fast, sent, unsent, peers_dropped;
};

/// A token bucket, kept as the time at which it would be full again.
class RateLimit {
 public:
  explicit RateLimit(double per_second)
      : interval_{Duration::from_ns(static_cast<std::int64_t>(1e9 / per_second))} {}

  /// Takes a token and returns zero, or returns how long it is until there is one.
  Duration take(WallTime now) {
    constexpr Duration burst = std::chrono::milliseconds{100};
    if (full_at_ > now + burst) return full_at_ - burst - now;
    full_at_ = std::max(full_at_, now) + interval_;
    return {};
  }

 private:
  Duration interval_;
  WallTime full_at_;
};

/// All the sensors of one endpoint. One thread reads into it, while others may add to it.
class Sensors {
 public:
  Sensors(const GatewayLimits& limits, Traffic& traffic)
      : line_bytes_{limits.line_bytes}, rate_{limits.lines_per_second}, traffic_{&traffic} {}

  void add(Sensor sensor);
  /// Closes their inlets.
  void clear();

  /// Hands a line to all of them. If it would be over the rate, or one is full, returns how long it
  /// must wait.
  [[nodiscard]] Duration offer(std::string_view line, WallTime now);

  [[nodiscard]] std::size_t line_bytes() const { return line_bytes_; }
  [[nodiscard]] Traffic& traffic() const { return *traffic_; }

 private:
  std::size_t line_bytes_;
  RateLimit rate_;
  Traffic* traffic_;
  std::mutex mutex_;
  std::vector<Sensor> sensors_;
};

/// One peer's stream. A line ends with LF or CR LF, and an empty one is no message.
class LineReader {
 public:
  explicit LineReader(Sensors& sensors) : sensors_{&sensors} {}

  void append(std::string_view bytes) { buffer_ += bytes; }
  /// The stream has ended, and with it its last line.
  void end() { buffer_ += '\n'; }

  /// Offers the whole lines. Returns how long to wait before calling it again, or zero if they have
  /// all gone. Unless it `waits`, it drops those that are over the rate.
  [[nodiscard]] Duration deliver(WallTime now, bool waits = true);

 private:
  Sensors* sensors_;
  std::string buffer_;
  bool is_skipping_ = false;  // The rest of a line that is too long.
};

}  // namespace tactus::detail
