// The end is not known until it has been passed, so a run goes on in stretches and is then cut
// back.
#include "study/playing.hpp"

#include <algorithm>

namespace tactus::noc {
namespace {

/// How far a run can go past its last arrival, which in real time is waited for: so many cycles, or
/// a sixteenth of the time for which its end has been overdue.
constexpr std::int64_t last_stretch = 256;

std::int64_t stretch_towards(std::int64_t end, const Testbench& testbench) {
  const std::int64_t ahead = end - testbench.cycle();
  return std::clamp(std::max(ahead, -ahead / 16), last_stretch, testbench.slice());
}

bool is_deadlocked(Testbench& testbench) {
  return testbench.network().find_deadlock().channels > 0;
}

}  // namespace

bool has_finished_batch(Testbench& testbench) {
  const Reading& latest = testbench.instruments().latest();
  return latest.cycle > 0 && latest.next_creation == Workload::never &&
         latest.tally.packets_started == latest.tally.all.packets;
}

void play_batch(Testbench& testbench) {
  for (bool goes_on = true; goes_on && !has_finished_batch(testbench);)
    goes_on = testbench.advance(stretch_towards(testbench.config().batch_size, testbench)) &&
              !is_deadlocked(testbench);
  if (has_finished_batch(testbench)) testbench.cut_period();
}

void play(Testbench& testbench, const Player& player, std::int64_t last_cycle) {
  for (bool goes_on = true; goes_on && !player.is_done();) {
    const std::optional<std::int64_t> next = player.next_cycle();
    const std::int64_t idle = next && player.undelivered() == 0 ? *next - 1 - testbench.cycle() : 0;
    // How far a pipe goes on is not known.
    const std::int64_t stretch =
        next && last_cycle == 0 ? testbench.slice() : stretch_towards(last_cycle, testbench);
    goes_on = idle > testbench.slice() ? testbench.skip(idle) : testbench.advance(stretch);
    player.check();
    goes_on = goes_on && !is_deadlocked(testbench);
  }
  if (player.is_done()) testbench.cut_period();
}

}  // namespace tactus::noc
