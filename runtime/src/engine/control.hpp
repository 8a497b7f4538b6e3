// The little that all threads of a runtime share.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <tactus/time.hpp>
#include <vector>

#include "host/doorbell.hpp"

namespace tactus::detail {

/// What, besides a message or its alarm, a sleeping worker must be woken for.
struct Interest {
  enum class Kind : std::uint8_t {
    nothing,
    horizon,  ///< Another worker can no longer send it anything before `time`.
    any,      ///< Any news from any worker.
  };

  Kind kind = Kind::nothing;
  Time time;

  friend bool operator==(const Interest&, const Interest&) = default;
};

/// Where the others find one worker.
struct Station {
  alignas(cache_line) Doorbell bell;
  std::atomic<Interest::Kind> interest{Interest::Kind::nothing};
  std::atomic<Time> horizon{Time{}};
  /// For progress reports only.
  alignas(cache_line) std::atomic<Time> reached{infinity};
};

class Control {
 public:
  explicit Control(std::size_t stations) : stations_(stations) {}

  [[nodiscard]] Station& station(std::size_t worker) { return stations_[worker]; }

  /// Events from this time on are left for another run.
  [[nodiscard]] Time end() const { return end_; }
  void set_end(Time end) { end_ = end; }
  /// Only ever brings the end forward.
  void end_by(Time end) {
    for (Time known = end_; end < known && !end_.compare_exchange_weak(known, end);) {
    }
    ring_all();
  }

  [[nodiscard]] bool stopping() const { return stopping_; }
  void stop() noexcept {
    stopping_ = true;
    ring_all();
  }
  void forget_stop() { stopping_ = false; }

  void ring_all() noexcept {
    for (Station& station : stations_) station.bell.ring();
  }

  /// Arms a worker's bell. It must then look for work once more before it sleeps.
  void listen(std::size_t worker, Interest interest) {
    Station& own = stations_[worker];
    own.horizon = interest.time;
    own.interest = interest.kind;
    if (interest.kind != Interest::Kind::nothing) ++watchers_;
    own.bell.arm();
  }
  void stop_listening(std::size_t worker) {
    Station& own = stations_[worker];
    own.bell.disarm();
    if (own.interest.exchange(Interest::Kind::nothing) != Interest::Kind::nothing) --watchers_;
  }
  /// False while all workers are busy, which spares each of them a look at all the others.
  [[nodiscard]] bool has_watchers() const { return watchers_ != 0; }

  [[nodiscard]] Time least_reached() const noexcept {
    Time least = infinity;
    for (const Station& station : stations_) least = std::min(least, station.reached.load());
    return least;
  }

 private:
  std::vector<Station> stations_;
  std::atomic<Time> end_{Time{}};
  std::atomic<bool> stopping_{false};
  alignas(cache_line) std::atomic<std::uint32_t> watchers_{0};
};

}  // namespace tactus::detail
