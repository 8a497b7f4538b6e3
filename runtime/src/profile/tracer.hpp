// Keeps a stretch of a run in memory, and writes it afterwards in the Trace Event format.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <span>
#include <tactus/profile.hpp>
#include <tactus/state.hpp>
#include <vector>

#include "events/tag.hpp"
#include "host/doorbell.hpp"
#include "plan/adjacency.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

/// One worker's part. Its memory is taken beforehand, and no other thread looks at it during a run.
class alignas(cache_line) Track {
 public:
  struct Job {
    Tag tag;  // In model time. The others are on the wall clock.
    Duration release;
    Duration start;
    Duration end;
    Duration deadline;
    std::string_view state;
    ModelId id;
    /// Not always the track's own, for a slice of a preemptible computation.
    std::uint32_t worker;
    bool is_input;
    bool optional;
    Outcome outcome;
    bool is_slice;
    /// Whether it is a slice that others follow, and so sends nothing.
    bool is_preempted;
  };

  struct Arrival {
    Tag tag;
    std::uint32_t source;
    std::uint32_t job;  // That took it.
  };

  /// It writes to all its memory, to spare the run the page faults.
  Track(Time from, std::size_t jobs);
  /// One that is complete.
  Track(std::vector<Job> jobs, std::vector<Arrival> arrivals)
      : jobs_{std::move(jobs)}, arrivals_{std::move(arrivals)} {}

  [[nodiscard]] bool is_full() const { return !full_at_.is_infinite(); }

  /// For the input job that is added next.
  void add_arrival(std::uint32_t source, Tag tag) {
    if (tag.time < from_ || is_full()) return;
    if (arrivals_.size() < arrivals_.capacity()) {
      arrivals_.push_back({tag, source, static_cast<std::uint32_t>(jobs_.size())});
    } else {
      full_at_ = tag.time;
    }
  }

  void add(const JobRecord& job, ModelId id, Tag tag, bool is_preempted = false) {
    if (tag.time < from_ || is_full()) return;
    if (jobs_.size() < jobs_.capacity()) {
      jobs_.push_back({tag, job.release, job.start, job.end, job.deadline, job.state, id,
                       job.worker, job.is_input, job.is_optional, job.outcome, job.is_slice,
                       is_preempted});
    } else {
      full_at_ = tag.time;
    }
  }

  [[nodiscard]] Time full_at() const { return full_at_; }
  [[nodiscard]] std::span<const Job> jobs() const { return jobs_; }
  [[nodiscard]] std::span<const Arrival> arrivals() const { return arrivals_; }
  /// `job` is one of `jobs()`.
  [[nodiscard]] std::span<const Arrival> arrivals_of(const Job& job) const {
    return std::ranges::equal_range(arrivals_, static_cast<std::uint32_t>(&job - jobs_.data()), {},
                                    &Arrival::job);
  }

 private:
  Time from_;
  Time full_at_ = infinity;
  std::vector<Job> jobs_;
  std::vector<Arrival> arrivals_;
};

class Tracer {
 public:
  struct Sender {
    ModelId id;
    Duration delay;
  };

  Tracer(const Plan& plan, const TraceOptions& trace);

  /// Null for the observers.
  [[nodiscard]] Track* track(std::uint32_t worker) {
    return worker < tracks_.size() ? &tracks_[worker] : nullptr;
  }
  [[nodiscard]] std::span<const Track> tracks() const { return tracks_; }
  [[nodiscard]] const Adjacency<Sender>& senders() const { return senders_; }
  [[nodiscard]] std::string path_of(std::uint32_t model) const { return models_[model]->path(); }
  /// The model time from which it is incomplete, or `infinity`.
  [[nodiscard]] Time full_at() const;
  /// Returns that time.
  Time write(std::ostream& out) const;

 private:
  std::vector<const Atomic*> models_;
  Adjacency<Sender> senders_;  // In order of their models.
  std::vector<Track> tracks_;
  unsigned ranks_;
};

/// Of one process, or of a whole cluster.
struct TraceContents {
  std::span<const Track> tracks;
  const Adjacency<Tracer::Sender>* senders;
  std::size_t models;
  std::function<std::string(std::uint32_t)> path_of;
  /// Which share the tracks equally.
  unsigned ranks;
  Time full_at;
};

void write_trace(const TraceContents& contents, std::ostream& out);

}  // namespace tactus::detail
