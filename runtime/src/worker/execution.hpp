// What a preemptible computation has done beside its worker.
#pragma once

#include <cstdint>
#include <exception>
#include <tactus/time.hpp>
#include <vector>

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
};

}  // namespace tactus::detail
