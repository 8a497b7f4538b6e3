// A source sends one packet at a time and one flit a cycle. A sink takes each flit as it comes.
#include "terminal.hpp"

#include <algorithm>
#include <tactus/error.hpp>
#include <utility>

namespace tactus::noc {

Terminal::Terminal(Arena& arena, const Blueprint& blueprint, const Orders& orders,
                   std::uint32_t node)
    : blueprint_{&blueprint},
      orders_{&orders},
      extras_{blueprint.config.use_read_write ? std::make_unique<Extras>() : nullptr},
      node_{node},
      position_{blueprint.position_of(node)},
      first_lane_{blueprint.lane(blueprint.grid.port_of(node), 0)},
      vc_{static_cast<Lane>(blueprint.vcs - 1)},
      outputs_{arena, blueprint, 1} {
  credits_due_.reserve(1);
}

const Terminal::Berth& Terminal::add_berth() {
  if (!extras_) extras_ = std::make_unique<Extras>();
  extras_->berth = std::make_unique<Berth>(this);
  return *extras_->berth;
}

Next Terminal::start() {
  blueprint_->workload.start(clock_, random());
  return due_in(clock_.next_creation);
}

void Terminal::output() const {
  if (const Berth* const dock = berth(); dock != nullptr && dock->is_reporting) {
    for (const Receipt& receipt : dock->receipts) dock->out.send(receipt);
    return;
  }
  if (departure_) flits_out.send(*departure_);
  for (const Credit& credit : credits_due_) credits_out.send(credit);
}

[[gnu::flatten]] Next Terminal::cycle() {
  const std::int64_t cycle = now() / blueprint_->cycle;
  // A report to the dock, and in real time a late message, is a further step of the same cycle.
  const bool is_repeat = std::exchange(last_cycle_, now()) == now();
  if (!is_repeat) {
    departure_.reset();
    credits_due_.clear();
  }
  if (extras_) take_consignments(cycle);
  for (const Credit& credit : credits_in)
    outputs_.refund(static_cast<Lane>(credit.lane - first_lane_));
  for (const Flit& flit : flits_in) eject(flit, cycle);

  if (!is_repeat) {
    if (flits_left_ == 0) choose_packet(cycle);
    if (flits_left_ > 0 && (packet_.sequence == 0 ? choose_vc() : outputs_.credits(vc_) > 0))
      inject(cycle);
  }
  return rest(cycle, is_repeat);
}

Next Terminal::rest(std::int64_t cycle, bool is_repeat) {
  if (Berth* const dock = berth(); dock != nullptr && !dock->receipts.empty()) {
    dock->is_reporting = true;
    return due_in(0);
  }
  if (is_repeat || departure_ || !credits_due_.empty()) return due_in(1);
  if (flits_left_ > 0) return passive();
  if (extras_ && !extras_->queue.empty()) return due_in(1);
  if (!orders_->generate || clock_.next_creation == Workload::never) return passive();
  return due_in(clock_.next_creation - cycle);
}

/// With the routers' deadline, or in real time they would all run ahead of it and then have to
/// wait.
Next Terminal::due_in(std::int64_t cycles) const {
  const Duration span = blueprint_->cycle * cycles;
  return after(span).deadline(span + blueprint_->cycle);
}

void Terminal::take_consignments(std::int64_t cycle) {
  Berth* const dock = berth();
  if (dock == nullptr) return;
  if (std::exchange(dock->is_reporting, false)) dock->receipts.clear();
  for (const Consignment& given : dock->in) {
    extras_->queue.push_back(admit(
        {cycle, given.created, given.destination, given.flits, given.type, false, given.ticket}));
    ++tally_.packets_created;
  }
}

void Terminal::eject(const Flit& flit, std::int64_t cycle) {
  if (flit.destination != position_) throw Error{"a flit arrived that was meant for another node"};
  credits_due_.push_back({flit.lane});
  ++tally_.flits_ejected;
  if (!flit.tail) return;

  const auto low_bits = static_cast<std::uint32_t>(cycle);
  const Arrival& arrival = arrivals_.emplace_back(
      Arrival{low_bits, low_bits - flit.created, low_bits - flit.injected, flit.hops,
              static_cast<std::uint16_t>(flit.sequence + 1), flit.measured});
  tally_.all += arrival;
  if (flit.measured) tally_.measured += arrival;
  tally_.creations -= static_cast<std::uint64_t>(cycle) - arrival.packet_latency;

  if (flit.docked) {
    berth()->receipts.push_back({std::nullopt, flit.source, flit.injected, flit.hops});
  } else if (flit.type == PacketType::read_request || flit.type == PacketType::write_request) {
    const auto reply = static_cast<PacketType>(static_cast<int>(flit.type) + 1);
    extras_->queue.push_back(admit({cycle + 1,
                                    cycle,
                                    flit.source,
                                    blueprint_->workload.size(reply, random()),
                                    reply,
                                    flit.measured,
                                    {}}));
  }
}

/// Counts a packet as under way.
Terminal::Waiting Terminal::admit(Waiting packet) {
  packet.measured |= packet.created < orders_->measure_before;
  ++tally_.packets_started;
  if (packet.measured) ++tally_.measured_started;
  tally_.creations += static_cast<std::uint64_t>(packet.created);
  return packet;
}

void Terminal::choose_packet(std::int64_t cycle) {
  if (extras_ && !extras_->queue.empty() && extras_->queue.front().ready <= cycle) {
    start_packet(extras_->queue.front());
    extras_->queue.pop_front();
  } else if (clock_.next_creation <= cycle && orders_->generate) {
    const Workload& workload = blueprint_->workload;
    const std::int64_t created = blueprint_->config.include_queuing ? clock_.next_creation : cycle;
    const PacketType type = workload.type(random());
    start_packet(admit({created,
                        created,
                        workload.destination(node_, random()),
                        workload.size(type, random()),
                        type,
                        false,
                        {}}));
    ++tally_.packets_created;
    workload.tick(clock_, random());
  }
}

void Terminal::start_packet(const Waiting& packet) {
  packet_ = {};
  packet_.created = static_cast<std::uint32_t>(packet.created);
  packet_.destination = blueprint_->position_of(packet.destination);
  packet_.source = node_;
  packet_.measured = packet.measured;
  packet_.docked = packet.ticket.has_value();
  packet_.type = packet.type;
  flits_left_ = packet.flits;
  if (extras_) extras_->ticket = packet.ticket;
  if (orders_->lists_packets)
    listed_.push_back({packet.ready, node_, packet.destination, packet.flits, {}, packet.type});
}

std::int64_t Terminal::next_listing() const {
  const std::int64_t own = orders_->generate ? clock_.next_creation : Workload::never;
  return extras_ && !extras_->queue.empty() ? std::min(own, extras_->queue.front().ready - 1) : own;
}

/// Takes the next channel in turn that the packet may use, is free and has room.
bool Terminal::choose_vc() {
  const VcMask open = outputs_.free(0) & blueprint_->channels_of(packet_).all;
  Lane vc = vc_;
  for (unsigned tried = 0; tried < blueprint_->vcs; ++tried) {
    if (++vc == blueprint_->vcs) vc = 0;
    if (((open >> vc) & 1U) == 0 || outputs_.credits(vc) == 0) continue;
    outputs_.take(vc);
    vc_ = vc;
    return true;
  }
  return false;
}

void Terminal::inject(std::int64_t cycle) {
  if (packet_.sequence == 0) {
    packet_.injected = static_cast<std::uint32_t>(cycle);
    if (packet_.docked) berth()->receipts.push_back({extras_->ticket, node_, packet_.injected, 0});
  }
  packet_.lane = static_cast<Lane>(first_lane_ + vc_);
  packet_.tail = --flits_left_ == 0;
  outputs_.spend(vc_, packet_.tail);
  departure_ = packet_;
  ++packet_.sequence;
  ++tally_.flits_injected;
}

}  // namespace tactus::noc
