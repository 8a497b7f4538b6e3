// The core whose clock is furthest behind has the next turn, so none sees news before it was sent.
// Idle cores sleep on the same doorbells as threads do, and are woken in no time.
#include "engine/simulated_cores.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

namespace tactus::detail {
namespace {

struct Core {
  Worker* worker;
  WallTime due;
  bool asleep = false;
};

}  // namespace

void run_on_simulated_cores(std::span<const std::unique_ptr<Worker>> workers, Control& control) {
  std::vector<Core> cores;
  for (const auto& worker : workers) cores.push_back({worker.get(), worker->clock().now()});

  while (!cores.empty()) {
    const auto core = std::ranges::min_element(cores, {}, &Core::due);
    const WallTime now = core->due;
    if (now.is_infinite()) throw std::logic_error{"every simulated core is waiting for another"};

    Worker& worker = *core->worker;
    if (core->asleep) control.stop_listening(worker.index());
    worker.clock().skip_to(now);
    const Turn turn = worker.turn();
    core->asleep = turn.outcome == Turn::Outcome::idle;
    core->due = core->asleep ? turn.due : worker.clock().now();
    if (core->asleep) control.listen(worker.index(), turn.interest);
    if (turn.outcome == Turn::Outcome::finished) cores.erase(core);

    for (Core& other : cores) {
      if (!other.asleep) continue;
      if (control.stopping() || !control.station(other.worker->index()).bell.armed())
        other.due = now;
    }
  }
}

}  // namespace tactus::detail
