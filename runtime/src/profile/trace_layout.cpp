// A message does not carry the job that sent it. That is found here, from the delay of its wire.
#include "profile/trace_layout.hpp"

#include <algorithm>
#include <ranges>
#include <tuple>

namespace tactus::detail {
namespace {

/// The importer reads microseconds as a double, multiplies by 1000 and rounds down, which can make
/// a slice overlap the one before it. Returns the first time from this one on that comes out whole.
Duration importable(Duration time) {
  constexpr std::int64_t whole_in_a_double = std::int64_t{1} << 62U;
  std::int64_t ns = time.count();
  while (ns < whole_in_a_double &&
         static_cast<std::int64_t>(static_cast<double>(ns) / 1e3 * 1e3) != ns)
    ++ns;
  return Duration::from_ns(ns);
}

/// A job, and where it has been placed.
struct Placed {
  const Track::Job* job;
  std::size_t track;
  Duration start = infinity;
};

/// The last computation that was in time to send it. One that is anchored at its completion sends
/// for a later time than its own, so an exact match is only preferred.
const Placed* sender_of(const Track::Arrival& arrival, std::span<const Tracer::Sender> wires,
                        std::span<const Placed* const> outputs) {
  const Placed* found = nullptr;
  for (const Tracer::Sender& wire :
       std::ranges::equal_range(wires, arrival.source, {}, &Tracer::Sender::id)) {
    const Tag sent =
        wire.delay == Duration{} ? arrival.tag : Tag{arrival.tag.time - wire.delay, INT64_MAX};
    const auto after = std::ranges::partition_point(outputs, [&](const Placed* output) {
      return output->job->tag <= sent && !output->start.is_infinite();
    });
    if (after != outputs.begin() && (found == nullptr || after[-1]->job->tag.time == sent.time))
      found = after[-1];
  }
  return found;
}

/// Each after any that could have sent to it.
std::vector<Placed> in_causal_order(std::span<const Track> tracks, Time cut) {
  std::vector<Placed> jobs;
  for (std::size_t track = 0; track < tracks.size(); ++track) {
    for (const Track::Job& job : tracks[track].jobs()) {
      if (job.tag.time < cut) jobs.push_back({&job, track});
    }
  }
  std::ranges::sort(jobs, {}, [](const Placed& placed) {
    const Track::Job& job = *placed.job;
    return std::tuple{job.start, job.end > job.start, job.tag, job.is_input, placed.track, &job};
  });
  return jobs;
}

}  // namespace

TraceLayout::TraceLayout(std::span<const Track> tracks, const Adjacency<Tracer::Sender>& senders,
                         std::size_t models, Time cut)
    : slices(tracks.size()) {
  constexpr Duration tick = Duration::from_ns(1);
  std::vector<Placed> jobs = in_causal_order(tracks, cut);
  const Adjacency<const Placed*> outputs{models, [&jobs](auto add) {
                                           for (const Placed& placed : jobs) {
                                             if (!placed.job->is_input &&
                                                 !placed.job->is_preempted &&
                                                 placed.job->outcome != Outcome::discarded)
                                               add(placed.job->id, &placed);
                                           }
                                         }};

  for (Placed& placed : jobs) {
    const Track::Job& job = *placed.job;
    std::vector<Slice>& earlier = slices[job.worker];
    Duration start = earlier.empty() ? job.start : std::max(job.start, earlier.back().start + tick);
    for (const Track::Arrival& arrival : tracks[placed.track].arrivals_of(job)) {
      if (arrival.source >= models) continue;
      const Placed* const sender =
          sender_of(arrival, senders.of(job.id), outputs.of(arrival.source));
      if (sender == nullptr) continue;
      start = std::max(start, sender->start + tick);
      const std::size_t arrow = arrow_ends.size() / 2;
      arrow_ends.insert(arrow_ends.end(), {{sender->job, arrow, false}, {&job, arrow, true}});
    }
    placed.start = importable(start);
    // A computation's end takes in a transition that may have come after other jobs.
    if (!earlier.empty()) earlier.back().end = std::min(earlier.back().end, placed.start);
    earlier.push_back({&job, placed.start, std::max(job.end, placed.start + tick)});
  }
  std::ranges::sort(arrow_ends);
}

}  // namespace tactus::detail
