// Drives the workers through one step of the application's own loop, by turns.
#pragma once

#include <vector>

#include "drivers/driver.hpp"

namespace tactus::detail {

class CallingThread final : public Driver {
 public:
  /// Unless it `waits`, it returns once only the clock can bring the parties on.
  explicit CallingThread(bool waits) : waits_{waits} {}

  void drive(std::span<Party* const> parties, const CallerWork& /*caller_work*/) override {
    // An idle turn can still publish, and so free another party in the next round.
    constexpr int quiet_rounds = 3;
    std::vector<Party*> unfinished{parties.begin(), parties.end()};
    for (int quiet = 0; !unfinished.empty() && (waits_ || quiet < quiet_rounds); ++quiet) {
      std::erase_if(unfinished, [&quiet](Party* party) {
        const Turn turn = party->turn();
        if (turn.outcome != Turn::Outcome::idle) quiet = -1;
        return turn.is_last();
      });
    }
  }

 private:
  bool waits_;
};

}  // namespace tactus::detail
