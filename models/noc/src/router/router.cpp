// Channels are allocated before the switch, so one that a tail frees is granted a cycle later at
// best.
#include "router/router.hpp"

#include <algorithm>
#include <utility>

#include "router/streaming_arbiter.hpp"
#include "routing/routing.hpp"

namespace tactus::noc {

namespace {

const Parameters::Facing* facings_of(Arena& arena, const Parameters& parameters,
                                     std::uint32_t router) {
  if (parameters.is_plain) return parameters.grid_facings.data();
  const Graph& graph = *parameters.graph;
  const std::span facings =
      arena.array<Parameters::Facing>(std::size_t{graph.ports(router)} * parameters.vcs);
  for (std::size_t lane = 0; lane < facings.size(); ++lane) {
    const unsigned port = parameters.lanes[lane].port;
    // A terminal numbers its lanes as the router does.
    const auto lane_at = [&](const Graph::End& end) {
      return parameters.lane(end.is_router() ? end.port : port, parameters.lanes[lane].vc);
    };
    facings[lane] = {lane_at(graph.output(router, port)), lane_at(graph.input(router, port))};
  }
  return facings.data();
}

}  // namespace

// One with no link at all still has a port.
Router::Router(Arena& arena, const Parameters& parameters, std::uint32_t router)
    : Router{arena, parameters, router, std::max(parameters.ports_of(router), 1U)} {}

Router::Router(Arena& arena, const Parameters& parameters, std::uint32_t router, unsigned ports)
    : flits_out{this, "flits_out", ports, arena},
      credits_out{this, "credits_out", ports, arena},
      parameters_{&parameters},
      facings_{facings_of(arena, parameters, router)},
      position_{parameters.position_of_router(router)},
      speculates_or_holds_{parameters.config.speculative ||
                           parameters.config.hold_switch_for_packet},
      freed_{arena, flits_out.size()},
      vc_turns_{arena.array<std::uint8_t>(flits_out.size() * parameters.speedup).data()},
      switch_allocator_{arena, parameters.config.sw_allocator,
                        flits_out.size() * parameters.speedup, flits_out.size(),
                        parameters.config.speculative},
      outputs_{arena, parameters, ports},
      crossbar_{arena, parameters, ports},
      inputs_{arena, parameters.lane(ports, 0)},
      vc_allocator_{arena, parameters.config.vc_allocator, parameters.lane(ports, 0),
                    parameters.lane(ports, 0)},
      needing_vc_{arena, parameters.lane(ports, 0)},
      sendable_{arena, parameters.lane(ports, 0)} {
  streams_bids_ =
      !speculates_or_holds_ && Allocator::StreamingArbiter::can_stand_in_for(switch_allocator_);
  if (!speculates_or_holds_ && !parameters.routing.route) return;
  extras_ = std::make_unique<Extras>();
  extras_->number = router;
  if (const auto& allocation = parameters.config.spec_sw_allocator;
      allocation && parameters.config.speculative)
    extras_->speculator.emplace(arena, *allocation, flits_out.size() * parameters.speedup,
                                flits_out.size());
}

void Router::output() const {
  for (const auto& [flit, port] : crossbar_.leaving()) flits_out[port].send(flit);
  for (const Lane lane : freed_)
    credits_out[parameters_->lanes[lane].port].send({facings_[lane].credit});
}

[[gnu::flatten]] Next Router::cycle() {
  take_inputs();
  // In real time, late messages come as a further step of a cycle that has been run.
  const bool is_repeat = std::exchange(last_cycle_, now()) == now();
  return is_repeat || run_cycle() ? after(parameters_->cycle) : passive();
}

void Router::take_inputs() {
  for (const Credit& credit : credits_in) outputs_.refund(credit.lane);
  for (const Flit& flit : flits_in) buffer(flit);
}

[[gnu::flatten]] bool Router::run_cycle() {
  crossbar_.start_cycle(now());
  freed_.clear();
  if (streams_bids_) return allocate_streaming() || !crossbar_.is_idle();
  return (speculates_or_holds_ ? allocate_speculatively() : allocate_plainly()) ||
         !crossbar_.is_idle();
}

inline void Router::buffer(const Flit& flit) {
  InputVc& vc = inputs_[flit.lane];
  inputs_.push(vc, flit);
  if (vc.state == InputVc::State::idle) {
    start_packet(flit.lane, now());
  } else if (vc.state == InputVc::State::active) {
    sendable_.insert(flit.lane);
  }
}

inline void Router::start_packet(Lane lane, Time at_front) {
  InputVc& vc = inputs_[lane];
  const Route hop = parameters_->routing.route
                        ? ask_routing_function(lane)
                        : in_dimension_order(*parameters_, position_, parameters_->lanes[lane].port,
                                             inputs_.front(vc));
  vc.state = InputVc::State::needs_vc;
  vc.ready = routing_.pass(at_front, parameters_->routing_time);
  vc.out_port = static_cast<std::uint8_t>(hop.port);
  vc.choices = hop.vcs;
  needing_vc_.insert(lane);
}

bool Router::allocate_vcs() {
  bool in_pipeline = false;
  Bids bids;
  needing_vc_.for_each([&](Lane lane) {
    const InputVc& vc = inputs_[lane];
    if (vc.ready > now()) {
      in_pipeline = true;
    } else if (const VcMask choices =
                   vc.choices != 0 ? vc.choices & outputs_.free(vc.out_port) : choose_route(lane)) {
      bids.add({choices, parameters_->lane(vc.out_port, 0), lane, lane, 0});
    }
  });
  if (bids.all().empty()) return in_pipeline;

  for (const Bid& grant : vc_allocator_.allocate(bids.all())) {
    InputVc& vc = inputs_[grant.lane];
    vc.state = InputVc::State::active;
    vc.ready = now() + parameters_->vc_alloc_time;
    vc.out_lane = grant.output();
    outputs_.take(vc.out_lane);
    needing_vc_.erase(grant.lane);
    sendable_.insert(grant.lane);
  }
  return true;
}

// Here and below, bids for the switch come first: a channel granted now could not be used yet.
inline bool Router::allocate_streaming() {
  Allocator::StreamingArbiter arbiter{switch_allocator_};
  bool is_busy = gather_switch_bids(arbiter);
  is_busy |= allocate_vcs();
  arbiter.settle([this](Lane lane) { forward(lane); });
  return is_busy;
}

[[gnu::noinline, gnu::flatten]] bool Router::allocate_plainly() {
  Bids bids;
  bool is_busy = gather_switch_bids(bids);
  is_busy |= allocate_vcs();
  if (bids.all().empty()) return is_busy;
  for (const Bid& grant : switch_allocator_.allocate(bids.all())) forward(grant.lane);
  return true;
}

Bid Router::switch_bid(Lane lane) const {
  const Parameters::LaneFacts& facts = parameters_->lanes[lane];
  const auto rank =
      static_cast<std::uint16_t>((facts.vc - vc_turns_[facts.switch_input]) & (max_vcs - 1));
  return {1, inputs_[lane].out_port, facts.switch_input, lane, rank};
}

bool Router::forward(Lane lane) {
  InputVc& vc = inputs_[lane];
  const Parameters::LaneFacts& facts = parameters_->lanes[lane];
  vc_turns_[facts.switch_input] = facts.next_turn;

  const Flit& flit = inputs_.pop(vc);
  const bool is_tail = flit.tail;
  outputs_.spend(vc.out_lane, is_tail);
  // Changed only once it has been copied, since a copy stalls on fields that were just written.
  Flit& sent = crossbar_.enter(*parameters_, now(), flit, vc.out_port);
  sent.lane = facings_[vc.out_lane].flit;
  sent.hops = static_cast<std::uint16_t>(flit.hops + 1);
  freed_.add(lane);

  if (is_tail || vc.size == 0) sendable_.erase(lane);
  if (!is_tail) return vc.size > 0;
  vc.state = InputVc::State::idle;
  if (vc.size > 0) start_packet(lane, now() + parameters_->cycle);
  return false;
}

Router::Sample Router::sample() const {
  Sample sample;
  needing_vc_.for_each([&](Lane lane) {
    sample.flits += inputs_[lane].size;
    if (inputs_[lane].ready <= now()) ++sample.without_channel;
  });
  sendable_.for_each([&](Lane lane) {
    const InputVc& vc = inputs_[lane];
    sample.flits += vc.size;
    if (vc.ready > now() || std::ranges::count(freed_, lane) > 0) return;
    ++(outputs_.credits(vc.out_lane) == 0 ? sample.without_credit : sample.without_crossbar);
  });
  return sample;
}

}  // namespace tactus::noc
