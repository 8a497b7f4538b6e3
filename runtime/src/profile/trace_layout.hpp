// Where a trace's jobs and messages are drawn, so that Perfetto's importer keeps them all.
//
// At one timestamp it takes slices longest first, and then the ends of arrows in the file's order.
// It binds each end to the slice that it took last on that track, drops an arrow whose head comes
// before its tail, and nests slices of no length, dropping those past a depth of 512. So ties are
// avoided altogether: each slice is moved on by as few nanoseconds as it takes to start after the
// one before it and after all that sent to it, and lasts at least one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "profile/tracer.hpp"

namespace tactus::detail {

struct TraceLayout {
  struct Slice {
    const Track::Job* job;
    Duration start;
    Duration end;
  };
  struct ArrowEnd {
    const Track::Job* job;
    std::size_t arrow;
    bool is_head;

    friend auto operator<=>(const ArrowEnd&, const ArrowEnd&) = default;
  };

  /// Of the jobs before the model time `cut`.
  TraceLayout(std::span<const Track> tracks, const Adjacency<Tracer::Sender>& senders,
              std::size_t models, Time cut);

  std::vector<std::vector<Slice>> slices;  // By track, in order.
  std::vector<ArrowEnd> arrow_ends;        // Sorted.
};

}  // namespace tactus::detail
