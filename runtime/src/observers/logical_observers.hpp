// In logical mode, a step's values are shown once no worker can send another for it.
#pragma once

#include "observers/observers.hpp"

namespace tactus::detail {

class LogicalObservers final : public AgendaObservers {
 public:
  using AgendaObservers::AgendaObservers;

 private:
  /// Waking them for each message would cost the workers a system call.
  static constexpr Duration poll_period = std::chrono::milliseconds{1};
  static constexpr int steps_per_turn = 128;

  void show_next() override { show(take_next()); }

  Turn advance() override {
    const Tag horizon = mailbox().horizon();
    const auto is_safe = [&] { return floor() < horizon && floor().time < control().end(); };
    if (is_safe()) {
      for (int steps = 0; steps < steps_per_turn && is_safe() && !control().stopping(); ++steps)
        show_next();
      publish_news();
      return {};
    }
    const Time end = control().end();
    const Turn turn = floor().time >= end ? wind_down(end) : await_horizon(floor().next());
    if (turn.outcome != Turn::Outcome::idle) return turn;
    return {Turn::Outcome::idle, clock().now() + poll_period};
  }
};

}  // namespace tactus::detail
