// Keeps a stretch of a run in memory, and writes it afterwards in the Trace Event format.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <tactus/profile.hpp>
#include <tactus/state.hpp>
#include <vector>

#include "host/doorbell.hpp"
#include "plan/adjacency.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

/// One worker's part. Its memory is taken beforehand, and no other thread looks at it during a run.
class alignas(cache_line) Track {
 public:
  struct Job {
    Time time;  // In model time. The others are on the wall clock.
    Duration release;
    Duration start;
    Duration end;
    Duration deadline;
    std::string_view state;
    std::uint32_t rank;
    bool is_input;
    bool optional;
    Outcome outcome;
  };

  struct Arrival {
    Time time;
    std::uint32_t source;
    std::uint32_t job;  // That took it.
  };

  /// It writes to all its memory, to spare the run the page faults.
  Track(Time from, std::size_t jobs);

  [[nodiscard]] bool is_full() const { return !full_at_.is_infinite(); }

  /// For the input job that is added next.
  void add_arrival(std::uint32_t source, Time time) {
    if (time < from_ || is_full()) return;
    if (arrivals_.size() < arrivals_.capacity()) {
      arrivals_.push_back({time, source, static_cast<std::uint32_t>(jobs_.size())});
    } else {
      full_at_ = time;
    }
  }

  void add(const JobRecord& job, std::uint32_t rank, Time time) {
    if (time < from_ || is_full()) return;
    if (jobs_.size() < jobs_.capacity()) {
      jobs_.push_back({time, job.release, job.start, job.end, job.deadline, job.state, rank,
                       job.is_input, job.is_optional, job.outcome});
    } else {
      full_at_ = time;
    }
  }

 private:
  friend class Tracer;

  Time from_;
  Time full_at_ = infinity;
  std::vector<Job> jobs_;
  std::vector<Arrival> arrivals_;
};

class Tracer {
 public:
  Tracer(const Plan& plan, const TraceOptions& trace);

  /// Null for the observers.
  [[nodiscard]] Track* track(std::uint32_t worker) {
    return worker < tracks_.size() ? &tracks_[worker] : nullptr;
  }
  /// Returns the model time from which it is incomplete, or `infinity`.
  Time write(std::ostream& out) const;

 private:
  class Writer;

  struct Sender {
    std::uint32_t rank;
    Duration delay;
  };

  std::vector<const Atomic*> models_;
  Adjacency<Sender> senders_;  // In order of rank.
  std::vector<Track> tracks_;
};

}  // namespace tactus::detail
