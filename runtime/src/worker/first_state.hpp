// What came of a model's `start()`, where the placement needed to know before there were workers.
#pragma once

#include <exception>
#include <functional>
#include <tactus/atomic.hpp>
#include <unordered_map>

namespace tactus::detail {

struct FirstState {
  InputTerms input_terms;
  Next next = passive();
  /// The model's stream, as `start()` left it.
  Random random;
  std::exception_ptr failure;
  /// Starts the activities that it asked for. Empty if there were none.
  std::function<void()> start_activities;
};

using FirstStates = std::unordered_map<const Atomic*, FirstState>;

}  // namespace tactus::detail
