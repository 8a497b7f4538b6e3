// Where a block of routers keeps each bit of its state.
//
// The routers are bit-sliced. A *plane* is one vector register's worth of memory, and holds the
// same bit of every router in a *block*: 512 of them with AVX-512. A flag takes one plane, and a
// counter one for each of its bits. So one logical instruction is a gate in all the routers at
// once, and the stages in pipeline/ are the circuits that a real router has.
#pragma once

#include <cstddef>
#include <cstdint>

#include "topology/parameters.hpp"

namespace tactus::noc {

using Word = std::uint64_t;
inline constexpr unsigned word_bits = 64;

inline constexpr unsigned max_plane_words = 8;
inline constexpr unsigned max_tile_ports = 8;
inline constexpr unsigned max_tile_vcs = 16;
/// Of the delays that a link or the crossbar must remember, cycle by cycle.
inline constexpr int max_tile_delay = 100;

/// What a wire carries.
enum class Signal : std::uint8_t { flit, credit, source_credit };
inline constexpr std::size_t signals = 3;

/// Places and sizes are in planes.
struct Layout {
  /// The vector code is compiled for few ports and for the most, and for each number of bits. Ports
  /// and bits that a router does not have stay zero.
  static constexpr unsigned few_ports = 5;
  static constexpr unsigned few_vc_bits = 2;
  static constexpr unsigned max_vc_bits = 4;
  /// Every counter has room for this many bits, and uses as many as it needs.
  static constexpr unsigned max_count_bits = 16;
  /// A counter of flits or credits uses at least these, which then take no loop.
  static constexpr unsigned few_depth_bits = 4;
  static constexpr unsigned sum_bits = 64;

  /// Of an input virtual channel.
  struct Input {
    static constexpr unsigned has_flit = 0;
    /// Its front packet has entered the pipeline.
    static constexpr unsigned has_packet = 1;
    static constexpr unsigned is_routing = 2;
    /// It is at or after the round-robin pointer among its switch input's channels.
    static constexpr unsigned is_ahead = 3;
    /// It bids for the switch in this cycle, and has not won it.
    static constexpr unsigned bids = 4;
    /// It would, but has no credit. Kept only for samples.
    static constexpr unsigned lacks_credit = 5;
    /// A plane for each port. All are zero unless its packet may bid for the switch.
    static constexpr unsigned out_port = 6;
    /// In binary, as the counters are.
    static constexpr unsigned out_vc = out_port + max_tile_ports;
    static constexpr unsigned flits = out_vc + max_vc_bits;
    /// Counts up, from where the tail makes it overflow.
    static constexpr unsigned length = flits + max_count_bits;
    /// An odd size spreads the channels over the sets of the cache.
    static constexpr unsigned size = (length + max_count_bits) | 1U;
  };

  /// Of an output virtual channel.
  struct Output {
    static constexpr unsigned is_starved = 0;
    static constexpr unsigned awaits_tail_credit = 1;
    /// Only of a source's: it is sending on it.
    static constexpr unsigned is_held = 2;
    static constexpr unsigned credits = 3;
    static constexpr unsigned size = (credits + max_count_bits) | 1U;
  };

  /// Of a node, whose output channels follow.
  struct Source {
    static constexpr unsigned is_sending = 0;
    /// It has a packet that it could not begin.
    static constexpr unsigned has_more = 1;
    static constexpr unsigned length = 2;

    [[nodiscard]] static std::size_t channel_at(std::size_t vc) {
      return length + max_count_bits + (vc * Output::size);
    }
  };

  /// The sums of congestion. The flits that left by each port follow them.
  enum Sum : std::uint8_t { buffered, without_credit, without_crossbar, first_port };

  Layout(const Parameters& parameters, unsigned words_in_plane, bool keeps_samples);

  [[nodiscard]] unsigned block_routers() const { return words * word_bits; }
  [[nodiscard]] std::size_t lane(unsigned port, unsigned vc) const {
    return (std::size_t{port} << vc_bits) + vc;
  }
  /// Of a lane as the rest of the network numbers it.
  [[nodiscard]] std::size_t lane(Lane plain) const { return lane(plain / vcs, plain % vcs); }
  [[nodiscard]] Lane plain_lane(std::size_t lane) const {
    return static_cast<Lane>(((lane >> vc_bits) * vcs) + (lane % (1U << vc_bits)));
  }
  [[nodiscard]] static std::size_t input_at(std::size_t lane) { return lane * Input::size; }
  [[nodiscard]] std::size_t output_at(std::size_t lane) const {
    return outputs + (lane * Output::size);
  }
  [[nodiscard]] std::size_t source_at(unsigned port) const {
    return sources + ((port - first_node_port) * source_size);
  }
  [[nodiscard]] std::size_t sum_at(unsigned sum) const {
    return sums + (std::size_t{sum} * sum_bits);
  }
  /// Wires are rings, with a slot for each of the cycles to come.
  [[nodiscard]] std::size_t slot(std::int64_t cycle) const {
    return static_cast<std::size_t>(cycle) & (slots - 1);
  }
  [[nodiscard]] std::size_t arrivals(Signal signal, std::int64_t cycle) const {
    return (signals * slot(cycle)) + static_cast<std::size_t>(signal);
  }
  /// The first of a port's planes, one for each channel, among such arrivals.
  [[nodiscard]] std::size_t wire_at(std::size_t arrivals, unsigned port) const {
    return wires + (arrivals * lanes) + lane(port, 0);
  }

  unsigned words;  // In a plane.
  unsigned ports;
  unsigned first_node_port;
  unsigned node_ports;
  unsigned vcs;
  /// A port has room for two to the power of this many channels.
  unsigned vc_bits;
  unsigned lanes;
  unsigned speedup;
  /// The channels that share a port's first switch input.
  unsigned first_input_vcs = 0;
  unsigned depth;
  unsigned depth_bits;
  bool waits_for_tail_credit;
  bool allocates_inputs_first;
  unsigned iterations;
  bool samples;

  unsigned routing_cycles;
  unsigned routing_bits;
  unsigned crossbar_cycles;
  /// From a router's choice until the next acts on it, and until a sink's credit is back.
  int flit_cycles;
  int credit_cycles;
  int sink_credit_cycles;
  /// The same for a source's flit. Its credit comes in the cycle before the one in which it counts.
  int source_flit_cycles;
  int source_credit_cycles;
  std::size_t slots;

  // The input channels come first.
  std::size_t outputs;
  std::size_t sources;
  std::size_t source_size;
  /// For each switch input and output port: whether the one is at or after the other's pointer.
  std::size_t input_arbiters;
  std::size_t output_arbiters;
  /// Whether the routing stage is taken, and then for how many cycles more.
  std::size_t routing_timer;
  std::size_t crossbar;
  /// For one cycle of it.
  std::size_t crossbar_size;
  std::size_t wires;
  std::size_t sums;
  std::size_t size;
};

/// Whether it is the inputs' arbiters that choose first. Several iterations are always iSLIP's.
[[nodiscard]] inline bool is_input_first(Allocation allocation) {
  return allocation.kind == Allocation::Kind::separable_input_first && allocation.iterations == 1;
}

}  // namespace tactus::noc
