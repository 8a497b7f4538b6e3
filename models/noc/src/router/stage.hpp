// A stage of a router that takes several cycles and is not pipelined, as BookSim's are not.
#pragma once

#include <algorithm>
#include <tactus/time.hpp>

#include "topology/step_clock.hpp"

namespace tactus::noc {

/// When it is free it takes in everything that is waiting, and then nothing until that is through.
class Stage {
 public:
  /// Returns when something that arrives at `arrival` is through. Arrivals must come in order.
  Time pass(Time arrival, Duration delay, const StepClock& steps) {
    if (arrival > taken_in_) {
      taken_in_ = std::max(arrival, through_);
      through_ = steps.after(taken_in_, delay);
    }
    return through_;
  }

 private:
  Time taken_in_ = Duration::from_ns(-1);
  Time through_;
};

}  // namespace tactus::noc
