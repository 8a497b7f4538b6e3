// The figures of a stretch of cycles, from a reading of the terminals at each end.
#pragma once

#include <cstdint>
#include <tactus/noc/figures.hpp>

#include "measure/tally.hpp"

namespace tactus::noc {

struct Reading {
  std::int64_t cycle = 0;
  Tally tally;
  /// By how many cycles the sources are behind with their packets, in sum.
  std::int64_t backlog = 0;
  /// The packets that wait in their queues beside those.
  std::int64_t queued = 0;
  /// The least, over the sources, of what `NetworkInterface` gives under these names.
  std::int64_t next_creation = INT64_MAX;
  std::int64_t next_listing = INT64_MAX;

  /// Takes in the reading of other terminals.
  Reading& operator+=(const Reading& part);
};

/// What the sources are set to create, for each node and cycle.
struct Offer {
  double flits = 0;
  double packets = 0;
};

struct Period {
  std::uint32_t nodes = 0;
  Offer offer;
  Reading begin;
  Reading end;
  /// The latest reading, which a drain puts after `end`.
  Reading latest;
  /// Whether only measured packets count, or all that arrived.
  bool is_measured = false;

  /// The counts and the means.
  [[nodiscard]] Figures figures() const;
  /// The mean latency if the packets under way arrived now.
  [[nodiscard]] double latency_so_far() const;
  /// Whether the source queues grew by more than chance explains.
  [[nodiscard]] bool sources_fell_behind() const;
  /// Whether the packets that wait or travel grew by more than a stable network explains.
  [[nodiscard]] bool is_still_filling() const;

 private:
  /// Of packets.
  struct Load {
    double offered;
    double queued;  // By how many the source queues grew.
  };

  [[nodiscard]] Load load() const;
  [[nodiscard]] Arrivals arrivals() const {
    return is_measured ? latest.tally.measured : latest.tally.all - begin.tally.all;
  }
};

}  // namespace tactus::noc
