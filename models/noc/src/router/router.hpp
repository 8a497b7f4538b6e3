// An input-queued virtual-channel router with credit flow control.
//
//   flits in -> input buffers -> routing -> channel allocation -> switch allocation -> crossbar
//   credits out <-'                                 '-- output channels --'  <- credits in
//
// One transition is one cycle. What wins the switch in a cycle is the next cycle's output, and the
// rest of its way through the crossbar and the link is the delay of a coupling. A router with
// nothing to do, or with everything blocked, is passive.
#pragma once

#include <cstdint>
#include <tactus/atomic.hpp>

#include "blueprint.hpp"
#include "output_vcs.hpp"
#include "router/allocator.hpp"
#include "router/crossbar.hpp"
#include "router/input_buffers.hpp"
#include "router/lane_set.hpp"

namespace tactus::noc {

class Router final : public Atomic {
 public:
  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  OutputArray<Flit> flits_out;
  OutputArray<Credit> credits_out;

  Router(Arena& arena, const Blueprint& blueprint, std::uint32_t node);

  [[nodiscard]] const InputBuffers& inputs() const { return inputs_; }
  [[nodiscard]] const OutputVcs& outputs() const { return outputs_; }

 private:
  void output() const override;
  Next internal() override { return cycle(); }
  Next external(Duration /*elapsed*/) override { return cycle(); }
  Next confluent() override { return cycle(); }

  Next cycle();
  void buffer(const Flit& flit);
  void start_packet(Lane lane, Time at_front);
  [[nodiscard]] bool allocate_vcs();
  [[nodiscard]] bool allocate_switch();
  void forward(Lane lane);

  const Blueprint* blueprint_;
  Position position_;
  Time last_cycle_ = infinity;
  // The order is that of their arrays in the arena: the small and busy ones share cache lines.
  ShortList<Lane> freed_;   // The input lanes whose credits the next output sends.
  std::uint8_t* vc_turns_;  // By switch input: whose turn it is among its channels.
  Allocator switch_allocator_;
  OutputVcs outputs_;
  Crossbar crossbar_;
  InputBuffers inputs_;
  Allocator vc_allocator_;
  Stage routing_;
  LaneSet needing_vc_;
  LaneSet sendable_;  // Those that hold an output channel and a flit.
};

}  // namespace tactus::noc
