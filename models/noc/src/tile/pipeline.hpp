// The vector code, for each instruction set that this processor has.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "tile/blocks.hpp"
#include "tile/events.hpp"
#include "tile/packet_queues.hpp"

namespace tactus::noc {

struct BlockCycle {
  std::int64_t number;
  Blocks* blocks;
  Block* block;
  PacketQueues* queues;
  BlockEvents* events;
  Departures* departures;
};

struct Pipeline {
  std::string_view instructions;
  unsigned plane_words;
  /// Returns whether the block may have work in the next cycle that no wire brings.
  bool (*run_cycle)(const BlockCycle& cycle);
  /// Adds what its buffers hold after a cycle to its sums.
  void (*sample)(Blocks& blocks, Block& block);
};

/// The widest first. The last runs anywhere.
[[nodiscard]] std::vector<Pipeline> supported_pipelines();

}  // namespace tactus::noc
