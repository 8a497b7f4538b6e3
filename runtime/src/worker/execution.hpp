// What a preemptible computation has done beside its worker.
#pragma once

#include <algorithm>
#include <cstdint>
#include <exception>
#include <tactus/time.hpp>
#include <vector>

#include "profile/journal.hpp"

namespace tactus::detail {

/// Times are on the wall clock, from the model's time zero.
struct Execution {
  /// A stretch for which it had the core of a worker.
  struct Slice {
    std::uint32_t worker;
    Duration start;
    Duration end;
  };

  std::vector<Slice> slices;
  /// The length of them all.
  Duration given;

  // Only on the real clock, where a thread calls `output()`.
  bool has_called_output = false;
  Duration cpu_time;
  Duration end;
  std::exception_ptr failure;

  /// Turns the record of the moment at which its own worker took it back into that of the whole.
  void complete(Record& record) const {
    JobRecord& job = record.job;
    job.is_preemptible = true;
    if (slices.empty()) return;
    job.start = slices.front().start;
    job.release = std::min(job.release, job.start);
    job.end = std::max(job.end, slices.back().end);
    const Duration span = job.end - job.start;
    const Duration work = std::min(has_called_output ? cpu_time : given, span);
    record.lost_before = {};
    record.lost_during = std::max(std::min(given, span) - work, Duration{});
    record.preempted = span - work - record.lost_during;
  }
};

}  // namespace tactus::detail
