// A source sends one packet at a time and one flit a cycle. A sink takes each flit as it comes.
#include "terminal.hpp"

#include <algorithm>
#include <limits>
#include <tactus/error.hpp>
#include <utility>

#include "traffic.hpp"

namespace tactus::noc {

Terminal::Terminal(Arena& arena, const Blueprint& blueprint, const Orders& orders,
                   std::uint32_t node)
    : blueprint_{&blueprint},
      orders_{&orders},
      node_{node},
      position_{blueprint.grid.position(node)},
      first_lane_{blueprint.lane(blueprint.grid.local_port(), 0)},
      vc_{static_cast<Lane>(blueprint.vcs - 1)},
      outputs_{arena, blueprint, 1} {
  credits_due_.reserve(1);
}

Next Terminal::start() {
  draw_creation(0);
  return after(blueprint_->cycle * next_creation_);
}

void Terminal::output() const {
  if (departure_) flits_out.send(*departure_);
  for (const Credit& credit : credits_due_) credits_out.send(credit);
}

Next Terminal::cycle() {
  const std::int64_t cycle = now() / blueprint_->cycle;
  // In real time, late messages come as a further step of a cycle that has been run.
  const bool is_repeat = std::exchange(last_cycle_, now()) == now();
  if (!is_repeat) {
    departure_.reset();
    credits_due_.clear();
  }
  for (const Credit& credit : credits_in)
    outputs_.refund(static_cast<Lane>(credit.lane - first_lane_));
  for (const Flit& flit : flits_in) eject(flit, cycle);
  if (is_repeat) return after(blueprint_->cycle);

  if (flits_left_ == 0 && next_creation_ <= cycle && orders_->generate) start_packet(cycle);
  if (flits_left_ > 0 && (packet_.head ? choose_vc() : outputs_.credits(vc_) > 0)) inject(cycle);
  return rest(cycle);
}

Next Terminal::rest(std::int64_t cycle) const {
  if (departure_ || !credits_due_.empty()) return after(blueprint_->cycle);
  if (flits_left_ > 0 || !orders_->generate) return passive();
  return after(blueprint_->cycle * (next_creation_ - cycle));
}

void Terminal::eject(const Flit& flit, std::int64_t cycle) {
  if (flit.destination != position_) throw Error{"a flit arrived that was meant for another node"};
  credits_due_.push_back({flit.lane});
  ++tally_.flits_ejected;
  if (!flit.tail) return;

  const auto low_bits = static_cast<std::uint32_t>(cycle);
  const Arrivals arrival{1, low_bits - flit.created, low_bits - flit.injected, flit.hops};
  tally_.all += arrival;
  if (flit.measured) tally_.measured += arrival;
  tally_.creations -= static_cast<std::uint64_t>(cycle) - arrival.packet_latency;
}

void Terminal::draw_creation(std::int64_t earliest) {
  const std::int64_t gap = random().geometric(blueprint_->config.packet_rate());
  next_creation_ = earliest + std::min(gap, std::numeric_limits<std::int64_t>::max() - earliest);
}

void Terminal::start_packet(std::int64_t cycle) {
  const Config& config = blueprint_->config;
  const std::int64_t created = config.include_queuing ? next_creation_ : cycle;
  const std::uint32_t target = destination(config.traffic, blueprint_->grid, node_, random());
  packet_ = {};
  packet_.created = static_cast<std::uint32_t>(created);
  packet_.destination = blueprint_->grid.position(target);
  packet_.head = true;
  packet_.measured = created < orders_->measure_before;
  flits_left_ = config.packet_size;

  ++tally_.packets_started;
  if (packet_.measured) ++tally_.measured_started;
  tally_.creations += static_cast<std::uint64_t>(created);
  draw_creation(next_creation_ + 1);
}

/// Takes the next channel in turn that is free and has room.
bool Terminal::choose_vc() {
  Lane vc = vc_;
  for (unsigned tried = 0; tried < blueprint_->vcs; ++tried) {
    if (++vc == blueprint_->vcs) vc = 0;
    if (((outputs_.free(0) >> vc) & 1U) == 0 || outputs_.credits(vc) == 0) continue;
    outputs_.take(vc);
    vc_ = vc;
    return true;
  }
  return false;
}

void Terminal::inject(std::int64_t cycle) {
  if (packet_.head) packet_.injected = static_cast<std::uint32_t>(cycle);
  packet_.lane = static_cast<Lane>(first_lane_ + vc_);
  packet_.tail = --flits_left_ == 0;
  outputs_.spend(vc_, packet_.tail);
  departure_ = packet_;
  packet_.head = false;
  ++tally_.flits_injected;
}

}  // namespace tactus::noc
