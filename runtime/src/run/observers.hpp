// The user's observers, as one model that the calling thread runs like any other worker's.
#pragma once

#include <cstdint>
#include <functional>
#include <tactus/atomic.hpp>
#include <tactus/profile.hpp>
#include <tactus/transition.hpp>
#include <utility>
#include <vector>

#include "model/access.hpp"

namespace tactus::detail {

/// All observed values land in one bag, whose order does not depend on the workers. Observer `i` is
/// input `i` of the plan, and all those inputs are the same port.
class Observers final : public Atomic {
 public:
  using Call = std::function<void(Time, const Envelope&)>;

  std::vector<std::function<void(const JobRecord&)>> on_job;
  std::vector<std::function<void(const TransitionRecord&)>> on_transition;

  void add(const OutputPort& port, unsigned rank, Call call) {
    ranks_.push_back(rank);
    ports_.push_back(&port);
    calls_.push_back(std::move(call));
  }

  void remove(std::size_t observer) {
    const auto place = static_cast<std::ptrdiff_t>(observer);
    ranks_.erase(ranks_.begin() + place);
    ports_.erase(ports_.begin() + place);
    calls_.erase(calls_.begin() + place);
  }

  [[nodiscard]] const std::vector<const OutputPort*>& ports() const { return ports_; }
  [[nodiscard]] const std::vector<unsigned>& ranks() const { return ranks_; }
  [[nodiscard]] InputPort& input() { return input_; }

 private:
  Next external(Duration /*elapsed*/) override {
    for (const Envelope* seen = Access::first(input_); seen != nullptr; seen = seen->next) {
      calls_[seen->address.input](now(), *seen);
    }
    return resume();
  }

  Input<std::byte> input_{this, "input"};
  std::vector<const OutputPort*> ports_;
  std::vector<unsigned> ranks_;
  std::vector<Call> calls_;
};

}  // namespace tactus::detail
