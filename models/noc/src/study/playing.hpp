// Runs whose packets come to an end: a batch, a trace or a collective.
#pragma once

#include <cstdint>

#include "study/testbench.hpp"
#include "terminal/player.hpp"

namespace tactus::noc {

[[nodiscard]] bool has_finished_batch(Testbench& testbench);

// Both end the period with the last arrival, if the run gets that far. `until` is the end of the
// latest stretch of cycles, which a checkpoint keeps, and is negative before the first.

void play_batch(Testbench& testbench, std::int64_t& until);
/// `last_cycle` is that of the player's last packet, or zero if that is not known.
void play(Testbench& testbench, std::int64_t& until, const Player& player, std::int64_t last_cycle);

}  // namespace tactus::noc
