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
#include <list>
#include <memory>
#include <optional>
#include <span>
#include <tactus/atomic.hpp>

#include "allocation/allocator.hpp"
#include "allocation/matcher.hpp"
#include "link/output_vcs.hpp"
#include "measure/flit_events.hpp"
#include "router/crossbar.hpp"
#include "router/input_buffers.hpp"
#include "router/lane_set.hpp"
#include "router/priorities.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

class Router : public Atomic {
 public:
  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  OutputArray<Flit> flits_out;
  OutputArray<Credit> credits_out;

  Router(Arena& arena, const Parameters& parameters, std::uint32_t router, unsigned subnet);

  [[nodiscard]] const InputBuffers& inputs() const { return inputs_; }
  [[nodiscard]] const OutputVcs& outputs() const { return outputs_; }

  /// Those that a packet which needs a channel may choose from.
  [[nodiscard]] std::vector<Route> routes_of(Lane lane) const;

  /// With `Parameters::lists_hops`. The reader empties it between runs.
  [[nodiscard]] std::vector<Hop>& hops() { return extras_->hops; }

 protected:
  /// What its buffers hold after a cycle.
  struct Sample {
    std::uint32_t flits = 0;
    std::uint32_t without_channel = 0;
    std::uint32_t without_credit = 0;
    std::uint32_t without_crossbar = 0;
  };

  void output() const override;
  void checkpoint(Archive& archive) override;

  void take_inputs();
  /// Returns whether the next cycle may have work without more input.
  [[nodiscard]] bool run_cycle();

  [[nodiscard]] const Parameters& parameters() const { return *parameters_; }
  [[nodiscard]] const Crossbar& crossbar() const { return crossbar_; }
  [[nodiscard]] Sample sample() const;

 private:
  /// What only some networks need, and the others should not have in their caches.
  struct Extras {
    std::uint32_t number;
    std::vector<Route> offered;
    std::vector<std::vector<Route>> routes;  // By lane, for a packet that has several.
    std::optional<Allocator> speculator;
    std::vector<Lane> holding;  // Those that have kept the switch from the last cycle.
    std::list<Matcher> matchers;
    std::unique_ptr<Priorities> priorities;
    /// With internal speed-up: the input lanes whose credits wait for their links.
    std::unique_ptr<PortQueues<Lane>> credits;
    /// With `piggyback`, by port: whose turn it is among its channels.
    std::vector<std::uint8_t> out_vc_turns;
    std::vector<Hop> hops;
  };

  Next internal() override { return cycle(); }
  Next external(Duration /*elapsed*/) override { return cycle(); }
  Next confluent() override { return cycle(); }

  Router(Arena& arena, const Parameters& parameters, std::uint32_t router, unsigned subnet,
         unsigned ports);

  Next cycle();
  void buffer(const Flit& flit);
  void start_packet(Lane lane, Time at_front);
  void give_channel(Lane lane, Lane out_lane);
  [[nodiscard]] Bid switch_bid(Lane lane) const;
  // These six return whether the next cycle may have such work without more input.
  [[nodiscard]] bool run_steps();
  [[nodiscard]] bool run_step();
  [[nodiscard]] bool allocate_vcs();
  template <class List>
  [[nodiscard]] bool gather_switch_bids(List& bids) const;
  [[nodiscard]] bool allocate_streaming();
  [[nodiscard]] bool allocate_plainly();
  /// Returns whether the packet has another flit in the buffer.
  bool forward(Lane lane);

  // In adaptive.cpp.
  [[nodiscard]] Route ask_routing_function(Lane lane);
  [[nodiscard]] VcMask choose_route(Lane lane);

  // In options.cpp, with `checkpoint`.
  void add_options(unsigned subnet);
  void add_matchers(unsigned subnet);
  void start_cycle();
  void note_arrival(const Flit& flit);
  void note_departure(Lane lane);
  [[nodiscard]] Bid refined(Bid vc_bid) const;
  [[nodiscard]] VcMask with_credit(unsigned port, VcMask vcs) const;
  [[nodiscard]] bool may_send(const InputVc& vc) const;
  [[nodiscard]] bool is_output_full(unsigned port) const;
  void piggyback(Lane lane);

  // In speculation.cpp.
  [[nodiscard]] bool allocate_speculatively();
  void speculate(Bids& bids);
  [[nodiscard]] bool keep_holding(std::span<Bid>& firm, std::span<Bid>& speculative);
  void grant(const Bid& bid);

  const Parameters* parameters_;
  const Parameters::Facing* facings_;  // By lane.
  Position position_;
  /// Whether a grant of the switch may have to be withheld, or be kept for the next step.
  bool checks_grants_;
  bool has_options_ = false;
  bool streams_bids_ = false;
  Time last_cycle_ = infinity;
  Time step_;  // The present one, on `Parameters::steps`.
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
  std::unique_ptr<Extras> extras_;
};

template <class List>
bool Router::gather_switch_bids(List& bids) const {
  bool is_busy = false;
  sendable_.for_each([&](Lane lane) {
    const InputVc& vc = inputs_[lane];
    const bool is_ready = vc.ready <= step_;
    if (is_ready && outputs_.credits(vc.out_lane) == 0) return;
    is_busy = true;
    if (is_ready) bids.add(switch_bid(lane));
  });
  return is_busy;
}

}  // namespace tactus::noc
