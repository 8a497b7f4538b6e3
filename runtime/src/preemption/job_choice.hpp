// Chooses the optional preemptible job that gets a core.
//
// While all of them fit, that is the one with the earliest deadline. Under overload plain EDF would
// start each job just too late and finish none. So it is then the earliest that is sure to end in
// time, and that costs no job which has started its own chance.
#pragma once

#include <vector>

#include "preemption/global_queue.hpp"
#include "preemption/spare_time.hpp"

namespace tactus::detail {

class JobChoice {
 public:
  JobChoice(std::uint32_t worker, const Pace& pace, const SpareTime& spare,
            const GlobalQueue& queue)
      : worker_{worker}, pace_{&pace}, spare_{&spare}, queue_{&queue} {}

  /// `current` has the core, and may be null, as may `global`. Null if there is no job.
  /// Unless it `may_start` one, only those that have started count.
  [[nodiscard]] PreemptibleJob* choose(WallTime now, PreemptibleJob* current, const JobQueue& own,
                                       const JobQueue* global, bool may_start);

 private:
  struct Candidate {
    PreemptibleJob* job;
    bool has_started;
    bool is_current;
    Duration time_left;
    double work_left;
    /// The spare time before its deadline that it can count on.
    double supply;
    bool is_likely_to_end;

    [[nodiscard]] bool is_sure_after(double ahead) const { return ahead + work_left <= supply; }
  };

  void add(PreemptibleJob& job, WallTime now, bool is_current);
  void add(const JobQueue& queue, WallTime now);
  [[nodiscard]] bool can_go_first(std::size_t index) const;

  std::uint32_t worker_;
  const Pace* pace_;
  const SpareTime* spare_;
  const GlobalQueue* queue_;
  std::vector<Candidate> candidates_;
};

}  // namespace tactus::detail
