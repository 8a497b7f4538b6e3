// Times one cohort's computations against the wall clock.
#pragma once

#include <cstdint>
#include <tactus/histogram.hpp>
#include <tactus/next.hpp>
#include <vector>

#include "host/clock.hpp"
#include "host/pace.hpp"

namespace tactus::detail {

class Meter {
 public:
  Meter(std::size_t models, Clock& clock, const Pace& pace, Histogram& lateness)
      : terms_(models), clock_{&clock}, pace_{&pace}, lateness_{&lateness} {
    lateness.reserve();
  }

  /// The model entered a state at `now`.
  void schedule(std::uint32_t model, Time now, const Next& next) {
    terms_[model] = {now + next.deadline(), next.wcet()};
  }

  /// The model's computation, which was due at `release`, begins.
  void start(std::uint32_t model, Time release) {
    lateness_->record(clock_->now() - pace_->wall(release));
    clock_->charge(terms_[model].wcet);
  }

  /// It ends. Returns whether it met its deadline.
  [[nodiscard]] bool finish(std::uint32_t model) const {
    const Time deadline = terms_[model].deadline;
    return deadline.is_infinite() || clock_->now() <= pace_->wall(deadline);
  }

 private:
  struct Terms {
    Time deadline;
    Duration wcet;
  };

  std::vector<Terms> terms_;
  Clock* clock_;
  const Pace* pace_;
  Histogram* lateness_;
};

}  // namespace tactus::detail
