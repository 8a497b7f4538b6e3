// The core whose clock is furthest behind has the next turn, so none sees news before it was sent.
// Idle cores sleep on the same doorbells as threads do, and only news takes time to reach them.
#include "run/simulated_cores.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

namespace tactus::detail {
namespace {

struct Core {
  Worker* worker;
  WallTime due;
  bool asleep = false;
  bool finished = false;

  /// News that is due goes before any turn of the same time.
  [[nodiscard]] std::pair<WallTime, bool> next() const {
    return std::min(std::pair{worker->mailbox().next_delivery(), false}, std::pair{due, true});
  }

  void take_turn(Control& control) {
    if (asleep) control.stop_listening(worker->index());
    worker->clock().skip_to(due);
    const Turn turn = worker->turn();
    asleep = turn.outcome == Turn::Outcome::idle;
    finished = turn.outcome == Turn::Outcome::finished;
    due = turn.outcome == Turn::Outcome::worked ? worker->clock().now() : turn.due;
    if (asleep) due = std::min(due, worker->mailbox().next_arrival(worker->clock().now()));
    if (finished) due = infinity;
    if (asleep) control.listen(worker->index(), turn.interest);
  }
};

}  // namespace

void run_on_simulated_cores(std::span<const std::unique_ptr<Worker>> workers, Control& control,
                            const CallerWork& caller_work, Duration latency) {
  std::vector<Core> cores;
  for (const auto& worker : workers) {
    cores.push_back({worker.get(), worker->clock().now()});
    worker->mailbox().delay_by(&worker->clock(), latency);
  }

  for (;;) {
    Core& core = *std::ranges::min_element(cores, {}, &Core::next);
    const auto [now, is_turn] = core.next();
    if (now.is_infinite()) break;
    if (is_turn) {
      core.take_turn(control);
    } else {
      core.worker->mailbox().deliver_next();
    }
    caller_work();
    for (Core& other : cores) {
      if (!other.asleep) continue;
      if (control.stopping() || !control.signals(other.worker->index()).bell.armed())
        other.due = now;
    }
  }
  if (!std::ranges::all_of(cores, &Core::finished))
    throw std::logic_error{"every simulated core is waiting for another"};
  for (const auto& worker : workers) worker->mailbox().delay_by(nullptr, {});
}

}  // namespace tactus::detail
