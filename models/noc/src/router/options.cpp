// A router's priorities, shared buffers, queues of credits and rarer ways to a channel, and its
// checkpoint.
#include "router/options.hpp"

#include <tactus/archive.hpp>
#include <tuple>
#include <utility>

#include "config/buffers.hpp"
#include "router/router.hpp"
#include "topology/set_bits.hpp"

namespace tactus::noc {

std::string_view router_option_in(const Config& config) {
  if (config.internal_speedup > 1) return "internal_speedup";
  if (config.output_speedup > 1) return "output_speedup";
  if (config.output_buffer_size > 0) return "output_buffer_size";
  if (config.priority != PriorityRule::none) return "priorities";
  if (shares_buffers(config)) return "shared buffers";
  if (config.vc_busy_when_full) return "vc_busy_when_full";
  if (config.vc_prioritize_empty) return "vc_prioritize_empty";
  if (config.vc_shuffle_requests) return "vc_shuffle_requests";
  if (Matcher::is_needed_for(config.vc_allocator) || Matcher::is_needed_for(config.sw_allocator) ||
      (config.speculative &&
       Matcher::is_needed_for(config.spec_sw_allocator.value_or(Allocation{}))))
    return "that allocator";
  return {};
}

void Router::add_options(unsigned subnet) {
  const Parameters& plan = *parameters_;
  const Config& config = plan.config;
  const auto ports = static_cast<unsigned>(flits_out.size());
  if (config.priority != PriorityRule::none)
    extras_->priorities = std::make_unique<Priorities>(plan, plan.lane(ports, 0));
  if (plan.steps.is_faster())
    extras_->credits = std::make_unique<PortQueues<Lane>>(ports, PortQueues<Lane>::Width::step);
  if (config.vc_allocator.kind == Allocation::Kind::piggyback) extras_->out_vc_turns.resize(ports);
  add_matchers(subnet);
  if (!shares_buffers(config)) return;

  std::vector<int> round_trips(ports);
  for (unsigned port = 0; port < plan.ports_of(extras_->number); ++port)
    round_trips[port] = plan.round_trip(plan.graph->output(extras_->number, port).latency) +
                        config.st_prepare_delay + config.st_final_delay + config.credit_delay;
  outputs_.share_buffers(round_trips);
}

void Router::add_matchers(unsigned subnet) {
  const Parameters& plan = *parameters_;
  const Config& config = plan.config;
  const auto ports = static_cast<unsigned>(flits_out.size());
  Random seeds{plan.salt + (std::uint64_t{subnet} << 32U) + extras_->number};
  const auto priority_of = [this](const Bid& bid) {
    return extras_->priorities ? extras_->priorities->of(bid.lane) : 0;
  };

  if (extras_->priorities || config.vc_prioritize_empty ||
      Matcher::is_needed_for(config.vc_allocator)) {
    const auto ranking = [this, priority_of](const Bid& bid, unsigned output) {
      const bool is_shunned = parameters_->config.vc_prioritize_empty &&
                              outputs_.occupancy(static_cast<Lane>(output)) > 0;
      return Matcher::Priority{is_shunned ? -1 : 0, priority_of(bid)};
    };
    const unsigned lanes = ports * plan.vcs;
    vc_allocator_.delegate_to(
        extras_->matchers.emplace_back(config.vc_allocator, lanes, lanes, ranking, seeds()));
  }
  const auto serve_switch = [&](Allocator& allocator, const Allocation& allocation) {
    if (!extras_->priorities && !Matcher::is_needed_for(allocation)) return;
    const auto ranking = [priority_of](const Bid& bid, unsigned /*output*/) {
      const std::int64_t priority = priority_of(bid);
      return Matcher::Priority{priority, priority};
    };
    allocator.delegate_to(extras_->matchers.emplace_back(
        allocation, ports * plan.speedup, ports * plan.output_speedup, ranking, seeds()));
  };
  serve_switch(switch_allocator_, config.sw_allocator);
  if (auto& speculator = extras_->speculator)
    serve_switch(*speculator, config.spec_sw_allocator.value_or(Allocation{}));
}

void Router::checkpoint(Archive& archive) {
  const std::size_t ports = flits_out.size();
  archive(last_cycle_, step_, freed_, std::span{vc_turns_, ports * parameters_->speedup},
          switch_allocator_, crossbar_, vc_allocator_, routing_, needing_vc_, sendable_);
  outputs_.checkpoint(archive, ports);
  inputs_.checkpoint(archive, ports * parameters_->vcs);
  if (extras_)
    archive(extras_->routes, extras_->speculator, extras_->holding, extras_->matchers,
            extras_->priorities, extras_->credits, extras_->out_vc_turns, extras_->hops);
}

void Router::start_cycle() {
  step_ = parameters_->steps.first_at(now());
  if (shares_buffers(parameters_->config)) outputs_.start_cycle(now() / parameters_->cycle);
}

void Router::note_arrival(const Flit& flit) {
  if (extras_->priorities) extras_->priorities->push(flit, now() / parameters_->cycle);
  if (parameters_->lists_hops && flit.sequence == 0)
    extras_->hops.push_back({packet_key(flit.source, flit.injected), class_of(flit, *parameters_),
                             flit.hops, extras_->number});
}

void Router::note_departure(Lane lane) {
  if (extras_->priorities) extras_->priorities->pop(lane);
  if (extras_->credits) {
    extras_->credits->push(parameters_->lanes[lane].port, lane, step_);
  } else {
    freed_.add(lane);
  }
}

/// It may be left with no choices.
Bid Router::refined(Bid vc_bid) const {
  const Config& config = parameters_->config;
  const Parameters::LaneFacts& facts = parameters_->lanes[vc_bid.lane];
  if (config.vc_allocator.kind == Allocation::Kind::piggyback) vc_bid.choices = 0;
  if (config.vc_busy_when_full)
    vc_bid.choices = with_credit(inputs_[vc_bid.lane].out_port, vc_bid.choices);
  if (config.vc_shuffle_requests)
    vc_bid.input = static_cast<std::uint16_t>((facts.vc * flits_out.size()) + facts.port);
  return vc_bid;
}

VcMask Router::with_credit(unsigned port, VcMask vcs) const {
  for (const unsigned vc : SetBits{vcs}) {
    if (outputs_.credits(parameters_->lane(port, vc)) == 0) vcs &= ~(VcMask{1} << vc);
  }
  return vcs;
}

bool Router::may_send(const InputVc& vc) const {
  return outputs_.credits(vc.out_lane) > 0 && !is_output_full(vc.out_port);
}

bool Router::is_output_full(unsigned port) const {
  const int limit = parameters_->config.output_buffer_size;
  return limit > 0 && std::cmp_greater_equal(crossbar_.queued(port, step_), limit);
}

/// Gives a head that has won the switch a channel at that port, if one with a credit is still free.
void Router::piggyback(Lane lane) {
  InputVc& vc = inputs_[lane];
  const unsigned port = vc.out_port;
  const VcMask allowed = vc.choices != 0 ? vc.choices & outputs_.free(port) : choose_route(lane);
  if (vc.out_port != port) return;

  std::uint8_t& turn = extras_->out_vc_turns[port];
  std::optional<std::tuple<bool, unsigned, Lane>> best;
  for (const unsigned out_vc : SetBits{with_credit(port, allowed)}) {
    const Lane out_lane = parameters_->lane(port, out_vc);
    const std::tuple claim{
        parameters_->config.vc_prioritize_empty && outputs_.occupancy(out_lane) > 0,
        turns_to(turn, out_vc, parameters_->vcs), out_lane};
    best = std::min(best.value_or(claim), claim);
  }
  if (!best) return;
  give_channel(lane, std::get<Lane>(*best));
  turn = static_cast<std::uint8_t>(parameters_->lanes[vc.out_lane].vc + 1);
  vc.ready = step_;
}

}  // namespace tactus::noc
