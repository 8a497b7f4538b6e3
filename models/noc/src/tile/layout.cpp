// A channel's planes have the same places in every network, so the code that visits it needs no
// arithmetic for them. Those that a network does not use never enter the cache.
#include "tile/layout.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace tactus::noc {

// NOLINTBEGIN(*-prefer-member-initializer): each place follows from the one before it
Layout::Layout(const Parameters& parameters, unsigned words_in_plane, bool keeps_samples)
    : words{words_in_plane},
      ports{parameters.grid.ports() <= few_ports ? few_ports : max_tile_ports},
      first_node_port{parameters.first_node_port},
      node_ports{parameters.grid.ports() - first_node_port},
      vcs{parameters.vcs},
      vc_bits{std::max(static_cast<unsigned>(std::bit_width(vcs - 1)), few_vc_bits)},
      lanes{ports << vc_bits},
      speedup{parameters.speedup},
      depth{static_cast<unsigned>(parameters.config.vc_buf_size)},
      depth_bits{std::max(static_cast<unsigned>(std::bit_width(depth)), few_depth_bits)},
      waits_for_tail_credit{parameters.config.wait_for_tail_credit},
      allocates_inputs_first{is_input_first(parameters.config.sw_allocator)},
      iterations{static_cast<unsigned>(parameters.config.sw_allocator.iterations)},
      samples{keeps_samples},
      routing_cycles{static_cast<unsigned>(parameters.config.routing_delay)},
      routing_bits{static_cast<unsigned>(std::bit_width(routing_cycles))},
      crossbar_cycles{static_cast<unsigned>(parameters.config.st_prepare_delay +
                                            parameters.config.st_final_delay)},
      flit_cycles{1 + parameters.delays.between_routers.flit},
      credit_cycles{1 + parameters.delays.between_routers.credit},
      sink_credit_cycles{2 + parameters.delays.to_node.flit + parameters.delays.from_node.credit},
      source_flit_cycles{1 + parameters.delays.from_node.flit},
      source_credit_cycles{parameters.delays.to_node.credit},
      slots{std::bit_ceil(
          1U + static_cast<unsigned>(std::max({flit_cycles, credit_cycles, sink_credit_cycles})))} {
  for (unsigned vc = 0; vc < vcs; vc += speedup) first_input_vcs |= 1U << vc;

  crossbar_size = 1 + (std::size_t{ports} * (2 + vc_bits));

  size = input_at(lanes);
  const auto take = [this](std::size_t planes) { return std::exchange(size, size + planes); };
  outputs = take(std::size_t{lanes} * Output::size);
  source_size = Source::channel_at(std::size_t{1} << vc_bits);
  sources = take(node_ports * source_size);
  input_arbiters = take(std::size_t{ports} * speedup * ports);
  output_arbiters = take(std::size_t{ports} * speedup * ports);
  routing_timer = take(1 + routing_bits);
  crossbar = take(crossbar_cycles > 1 ? crossbar_cycles * crossbar_size : 0);
  wires = take(signals * slots * lanes);
  sums = take(samples ? (std::size_t{first_port} + ports) * sum_bits : 0);
}
// NOLINTEND(*-prefer-member-initializer)

}  // namespace tactus::noc
