// Runs whose packets come to an end: a batch, a trace or a collective.
#pragma once

#include <cstdint>

#include "study/testbench.hpp"
#include "terminal/player.hpp"

namespace tactus::noc {

// Both return whether the last packet has arrived, in which case the period ends with that cycle.

[[nodiscard]] bool play_batch(Testbench& testbench);
/// `last_cycle` is that of the player's last packet, or zero if that is not known.
[[nodiscard]] bool play(Testbench& testbench, const Player& player, std::int64_t last_cycle);

}  // namespace tactus::noc
