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

std::int64_t next_stretch(const Testbench& testbench, const Player& player,
                          std::int64_t last_cycle) {
  const std::optional<std::int64_t> next = player.next_cycle();
  const std::int64_t idle = next && player.undelivered() == 0 ? *next - 1 - testbench.cycle() : 0;
  if (idle > testbench.slice()) return idle;
  // How far a pipe goes on is not known.
  return next && last_cycle == 0 ? testbench.slice() : stretch_towards(last_cycle, testbench);
}

/// A restored run first goes to the end of the stretch that it was saved in, so that it looks for
/// its end and for a deadlock in the same cycles as a run that was never saved.
void play_stretches(Testbench& testbench, std::int64_t& until, const auto& stretch,
                    const auto& is_done) {
  bool is_resumed = until >= testbench.cycle();
  for (bool goes_on = true; goes_on && (is_resumed || !is_done()); is_resumed = false) {
    if (!is_resumed) until = testbench.cycle() + stretch();
    const std::int64_t cycles = until - testbench.cycle();
    // Only an idle stretch is longer than a slice.
    goes_on = (cycles > testbench.slice() ? testbench.skip(cycles) : testbench.advance(cycles)) &&
              testbench.network().find_deadlock().channels == 0;
  }
  if (is_done()) testbench.cut_period();
}

}  // namespace

bool has_finished_batch(Testbench& testbench) {
  const Reading& latest = testbench.instruments().latest();
  return latest.cycle > 0 && latest.next_creation == Workload::never &&
         latest.tally.packets_started == latest.tally.all.packets;
}

void play_batch(Testbench& testbench, std::int64_t& until) {
  play_stretches(
      testbench, until, [&] { return stretch_towards(testbench.config().batch_size, testbench); },
      [&] { return has_finished_batch(testbench); });
}

void play(Testbench& testbench, std::int64_t& until, const Player& player,
          std::int64_t last_cycle) {
  const auto is_done = [&player] {
    player.check();
    return player.is_done();
  };
  play_stretches(
      testbench, until, [&] { return next_stretch(testbench, player, last_cycle); }, is_done);
}

}  // namespace tactus::noc
