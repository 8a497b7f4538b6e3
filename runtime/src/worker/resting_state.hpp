// Where the workers stand once they have come to rest.
#pragma once

#include <algorithm>
#include <tactus/time.hpp>

namespace tactus::detail {

struct RestingState {
  /// The models' next event and their last, and the same with the observers'.
  Time next = infinity;
  Time last;
  Time next_of_all = infinity;
  Time last_of_all;
  bool expects_outside_input = false;
  bool is_stopping = false;
  bool is_paused = false;
  /// Whether the models have events left, but all after model time has run out.
  bool is_beyond_time = false;

  void add(const RestingState& other) {
    next = std::min(next, other.next);
    last = std::max(last, other.last);
    next_of_all = std::min(next_of_all, other.next_of_all);
    last_of_all = std::max(last_of_all, other.last_of_all);
    expects_outside_input |= other.expects_outside_input;
    is_stopping |= other.is_stopping;
    is_paused |= other.is_paused;
    is_beyond_time |= other.is_beyond_time;
  }
};

}  // namespace tactus::detail
