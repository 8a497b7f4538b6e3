// The application's observers.
#pragma once

#include <functional>
#include <tactus/port.hpp>
#include <tactus/profile.hpp>
#include <tactus/transition.hpp>
#include <utility>
#include <vector>

namespace tactus::detail {

/// The observer of values with the number `i` is input `i` of the plan.
class ObserverList {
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
  void call(Time time, const Envelope& value) const { calls_[value.address.input](time, value); }

 private:
  std::vector<const OutputPort*> ports_;
  std::vector<unsigned> ranks_;
  std::vector<Call> calls_;
};

}  // namespace tactus::detail
