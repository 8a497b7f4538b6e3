// The little that all threads of a runtime share.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <tactus/options.hpp>
#include <tactus/time.hpp>
#include <thread>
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
struct WorkerSignals {
  alignas(cache_line) Doorbell bell;
  std::atomic<Interest::Kind> interest{Interest::Kind::nothing};
  std::atomic<Time> horizon{Time{}};
  /// For progress reports only.
  alignas(cache_line) std::atomic<Time> reached{infinity};
};

/// Where a runtime is in its life.
enum class Phase : std::uint8_t {
  building,  ///< The application may still attach things to the model.
  resting,   ///< Between runs.
  running,
  running_in_background,
  awaiting_join,  ///< The run in the background is over, and `wait()` has yet to be called.
  failed,
};

class Control {
 public:
  explicit Control(std::size_t signals) : signals_(signals) {}

  [[nodiscard]] WorkerSignals& signals(std::size_t worker) { return signals_[worker]; }

  /// The workers leave events from this time on for another run, and plan as if there were none.
  [[nodiscard]] Time end() const { return end_; }
  /// The same, but they may plan for those events. It is earlier than `end()` only on simulated
  /// cores, which are suspended in place of starting a job that is due then or later.
  [[nodiscard]] Time until() const { return std::min(until_.load(), end()); }
  void set_end(Time end) {
    until_ = end;
    end_ = end;
  }
  void suspend_at(Time until) {
    until_ = until;
    end_ = infinity;
  }
  /// Only ever brings the end forward.
  void end_by(Time end) {
    for (Time known = end_; end < known && !end_.compare_exchange_weak(known, end);) {
    }
    ring_all();
  }

  /// Whether the workers must come to rest, for a stop or a pause.
  [[nodiscard]] bool stopping() const { return halts_ != 0; }
  [[nodiscard]] bool is_stopped() const { return (halts_ & stop_bit) != 0; }
  void stop() noexcept { halt(stop_bit); }
  /// The engine's own stop, after which the run goes on.
  void pause() noexcept { halt(pause_bit); }
  /// Those two do not wake so many workers, since a needless turn could change their schedule.
  void set_simulated_cores(std::size_t count) { simulated_cores_ = count; }
  /// Both return whether there was one.
  bool forget_stop() { return (halts_.fetch_and(~stop_bit) & stop_bit) != 0; }
  bool forget_pause() { return (halts_.fetch_and(~pause_bit) & pause_bit) != 0; }

  [[nodiscard]] Phase phase() const { return phase_; }
  /// Whether a run or a step is in progress.
  [[nodiscard]] bool is_running() const {
    const Phase phase = phase_;
    return phase == Phase::running || phase == Phase::running_in_background;
  }
  void set_phase(Phase phase) {
    runner_ = std::thread::id{};
    phase_ = phase;
  }
  /// False if another thread has changed the phase since it was `seen`.
  [[nodiscard]] bool change_phase(Phase seen, Phase phase) {
    return phase_.compare_exchange_strong(seen, phase);
  }
  /// The calling thread is the one that runs the observers.
  void note_runner() { runner_ = std::this_thread::get_id(); }
  /// Whether the calling thread can wait for a run to get on.
  [[nodiscard]] bool can_be_awaited() const {
    return is_running() && (halts_ & stop_bit) == 0 && runner_ != std::this_thread::get_id();
  }

  /// A party on another rank looks by itself.
  void ring(std::size_t party) noexcept {
    if (party < signals_.size()) signals_[party].bell.ring();
  }
  void ring_all() noexcept {
    for (WorkerSignals& signals : signals_) signals.bell.ring();
  }

  /// Arms a worker's bell. It must then look for work once more before it sleeps.
  void listen(std::size_t worker, Interest interest) {
    WorkerSignals& own = signals_[worker];
    // Relaxed: arming the bell releases them.
    own.horizon.store(interest.time, std::memory_order_relaxed);
    own.interest.store(interest.kind, std::memory_order_relaxed);
    if (interest.kind != Interest::Kind::nothing) watchers_[worker / 64] |= bit_of(worker);
    own.bell.arm();
  }
  void stop_listening(std::size_t worker) {
    WorkerSignals& own = signals_[worker];
    own.bell.disarm();
    if (own.interest != Interest::Kind::nothing) {
      own.interest = Interest::Kind::nothing;
      watchers_[worker / 64] &= ~bit_of(worker);
    }
  }
  /// Sleeps on a bell while `holds()`, looking again at `alarm`, unless the run is stopped.
  template <class Condition>
  void sleep_while(std::size_t worker, WallTime alarm, Condition holds) {
    for (bool sleeps = true; sleeps;) {
      listen(worker, {});
      sleeps = !stopping() && holds();
      if (sleeps) signals_[worker].bell.sleep_until(alarm);
      stop_listening(worker);
    }
  }
  /// Calls `visit(worker)` for each that listens with an interest. While all are busy, that reads
  /// one cache line which does not change.
  template <class Visit>
  void for_each_watcher(Visit visit) const {
    for (std::uint32_t word = 0; word * std::size_t{64} < signals_.size(); ++word) {
      for (std::uint64_t bits = watchers_[word]; bits != 0; bits &= bits - 1)
        visit((word * 64) + static_cast<std::uint32_t>(std::countr_zero(bits)));
    }
  }

  /// For news that is not on a link: wakes all but `except` that wait for any.
  void ring_watchers(std::size_t except) {
    // Pairs with the fence in `Doorbell::arm`.
    std::atomic_thread_fence(std::memory_order_seq_cst);
    for_each_watcher([&](std::uint32_t other) {
      if (other != except && signals_[other].interest == Interest::Kind::any) ring(other);
    });
  }

  /// For a new engine, which may have fewer workers.
  void forget_progress() {
    for (WorkerSignals& signals : signals_) signals.reached = infinity;
  }
  [[nodiscard]] Time least_reached() const noexcept {
    Time least = infinity;
    for (const WorkerSignals& signals : signals_) least = std::min(least, signals.reached.load());
    return least;
  }

 private:
  static constexpr unsigned stop_bit = 1;
  static constexpr unsigned pause_bit = 2;

  static std::uint64_t bit_of(std::size_t worker) { return std::uint64_t{1} << (worker % 64); }

  void halt(unsigned bit) noexcept {
    halts_ |= bit;
    for (std::size_t party = simulated_cores_; party < signals_.size(); ++party) ring(party);
  }

  std::vector<WorkerSignals> signals_;
  std::atomic<Time> end_{Time{}};
  std::atomic<Time> until_{Time{}};
  std::atomic<unsigned> halts_{0};
  std::atomic<std::size_t> simulated_cores_{0};
  std::atomic<Phase> phase_{Phase::building};
  std::atomic<std::thread::id> runner_;
  alignas(cache_line) std::array<std::atomic<std::uint64_t>, (max_workers / 64) + 1> watchers_{};
};

}  // namespace tactus::detail
