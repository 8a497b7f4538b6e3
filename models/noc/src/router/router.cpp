// Channels are allocated before the switch, so one that a tail frees is granted a cycle later at
// best.
#include "router/router.hpp"

#include <algorithm>
#include <utility>

#include "allocation/streaming_arbiter.hpp"
#include "config/buffers.hpp"
#include "router/options.hpp"
#include "routing/routing.hpp"

namespace tactus::noc {

namespace {

/// Two outputs of one port could otherwise both take a shared buffer's last slot.
bool checks_grants(const Config& config) {
  return config.speculative || config.hold_switch_for_packet || config.output_buffer_size > 0 ||
         (shares_buffers(config) && config.output_speedup > 1);
}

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
Router::Router(Arena& arena, const Parameters& parameters, std::uint32_t router, unsigned subnet)
    : Router{arena, parameters, router, subnet, std::max(parameters.ports_of(router), 1U)} {}

Router::Router(Arena& arena, const Parameters& parameters, std::uint32_t router, unsigned subnet,
               unsigned ports)
    : flits_out{this, "flits_out", ports, arena},
      credits_out{this, "credits_out", ports, arena},
      parameters_{&parameters},
      facings_{facings_of(arena, parameters, router)},
      position_{parameters.position_of_router(router)},
      checks_grants_{checks_grants(parameters.config)},
      freed_{arena, flits_out.size() * parameters.speedup},
      vc_turns_{arena.array<std::uint8_t>(flits_out.size() * parameters.speedup).data()},
      switch_allocator_{
          arena, parameters.config.sw_allocator, flits_out.size() * parameters.speedup,
          flits_out.size() * parameters.output_speedup, parameters.config.speculative},
      outputs_{arena, parameters, ports},
      crossbar_{arena, parameters, ports},
      inputs_{arena, parameters.lane(ports, 0)},
      vc_allocator_{arena, parameters.config.vc_allocator, parameters.lane(ports, 0),
                    parameters.lane(ports, 0)},
      needing_vc_{arena, parameters.lane(ports, 0)},
      sendable_{arena, parameters.lane(ports, 0)} {
  const Config& config = parameters.config;
  has_options_ =
      crossbar_.has_waits() || parameters.lists_hops || !router_option_in(config).empty();
  if (checks_grants_ || has_options_ || parameters.routing.route) {
    extras_ = std::make_unique<Extras>();
    extras_->number = router;
  }
  if (config.spec_sw_allocator && config.speculative)
    extras_->speculator.emplace(arena, *config.spec_sw_allocator, ports * parameters.speedup,
                                ports * parameters.output_speedup);
  if (has_options_) add_options(subnet);
  streams_bids_ =
      !checks_grants_ && Allocator::StreamingArbiter::can_stand_in_for(switch_allocator_);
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
  step_ = now();
  if (has_options_) start_cycle();
  for (const Credit& credit : credits_in) outputs_.refund(credit.lane);
  for (const Flit& flit : flits_in) buffer(flit);
}

[[gnu::flatten]] bool Router::run_cycle() {
  crossbar_.start_cycle();
  freed_.clear();
  if (has_options_) return run_steps();
  step_ = now();
  return run_step() || !crossbar_.is_idle();
}

[[gnu::noinline, gnu::flatten]] bool Router::run_steps() {
  start_cycle();
  const StepClock& steps = parameters_->steps;
  const Time next = steps.first_at(now() + parameters_->cycle);
  bool is_busy = run_step();
  while (is_busy && step_ + steps.step() < next) {
    step_ += steps.step();
    is_busy = run_step();
  }
  if (crossbar_.has_waits()) crossbar_.end_cycle(next);
  if (const auto& credits = extras_->credits) {
    credits->release(next, [this](Lane lane) { freed_.add(lane); });
    is_busy |= !freed_.empty();
  }
  return is_busy || !crossbar_.is_idle();
}

inline bool Router::run_step() {
  if (streams_bids_) return allocate_streaming();
  return checks_grants_ ? allocate_speculatively() : allocate_plainly();
}

inline void Router::buffer(const Flit& flit) {
  if (has_options_) note_arrival(flit);
  InputVc& vc = inputs_[flit.lane];
  inputs_.push(vc, flit);
  if (vc.state == InputVc::State::idle) {
    start_packet(flit.lane, step_);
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
  vc.ready = routing_.pass(at_front, parameters_->routing_time, parameters_->steps);
  vc.out_port = static_cast<std::uint8_t>(hop.port);
  vc.choices = hop.vcs;
  needing_vc_.insert(lane);
}

bool Router::allocate_vcs() {
  bool in_pipeline = false;
  Bids bids;
  needing_vc_.for_each([&](Lane lane) {
    const InputVc& vc = inputs_[lane];
    if (vc.ready > step_) {
      in_pipeline = true;
    } else if (const VcMask choices =
                   vc.choices != 0 ? vc.choices & outputs_.free(vc.out_port) : choose_route(lane)) {
      Bid bid{choices, parameters_->lane(vc.out_port, 0), lane, lane, 0};
      if (has_options_) bid = refined(bid);
      if (bid.choices != 0) bids.add(bid);
    }
  });
  if (bids.all().empty()) return in_pipeline;

  for (const Bid& grant : vc_allocator_.allocate(bids.all()))
    give_channel(grant.lane, grant.output());
  return true;
}

void Router::give_channel(Lane lane, Lane out_lane) {
  InputVc& vc = inputs_[lane];
  vc.state = InputVc::State::active;
  vc.ready = parameters_->steps.after(step_, parameters_->vc_alloc_time);
  vc.out_lane = out_lane;
  outputs_.take(out_lane);
  needing_vc_.erase(lane);
  sendable_.insert(lane);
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
  const auto output = static_cast<std::uint16_t>(
      (inputs_[lane].out_port * parameters_->output_speedup) + facts.switch_output);
  return {1, output, facts.switch_input, lane, rank};
}

bool Router::forward(Lane lane) {
  InputVc& vc = inputs_[lane];
  const Parameters::LaneFacts& facts = parameters_->lanes[lane];
  vc_turns_[facts.switch_input] = facts.next_turn;

  const Flit& flit = inputs_.pop(vc);
  const bool is_tail = flit.tail;
  outputs_.spend(vc.out_lane, is_tail);
  // Changed only once it has been copied, since a copy stalls on fields that were just written.
  Flit& sent = crossbar_.enter(*parameters_, step_, flit, vc.out_port);
  sent.lane = facings_[vc.out_lane].flit;
  sent.hops = static_cast<std::uint16_t>(flit.hops + 1);
  if (has_options_) {
    note_departure(lane);
  } else {
    freed_.add(lane);
  }

  if (is_tail || vc.size == 0) sendable_.erase(lane);
  if (!is_tail) return vc.size > 0;
  vc.state = InputVc::State::idle;
  if (vc.size > 0) start_packet(lane, step_ + parameters_->steps.step());
  return false;
}

Router::Sample Router::sample() const {
  Sample sample;
  needing_vc_.for_each([&](Lane lane) {
    sample.flits += inputs_[lane].size;
    if (inputs_[lane].ready <= step_) ++sample.without_channel;
  });
  sendable_.for_each([&](Lane lane) {
    const InputVc& vc = inputs_[lane];
    sample.flits += vc.size;
    if (vc.ready > step_ || std::ranges::count(freed_, lane) > 0) return;
    ++(outputs_.credits(vc.out_lane) == 0 ? sample.without_credit : sample.without_crossbar);
  });
  return sample;
}

}  // namespace tactus::noc
