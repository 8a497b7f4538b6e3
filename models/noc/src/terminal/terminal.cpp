// A source sends one flit a cycle. A sink takes each flit as it comes.
#include "terminal/terminal.hpp"

#include <tactus/error.hpp>
#include <utility>

namespace tactus::noc {

Terminal::Terminal(Arena& arena, TerminalContext context, std::uint32_t node)
    : position_{context.parameters->position_of(node)},
      first_lane_{context.parameters->lane(context.parameters->graph->entry_of(node).number, 0)},
      outputs_{arena, *context.parameters, 1},
      context_{std::move(context)},
      interface_{context_, node} {
  credits_due_.reserve(1);
}

const InjectorPorts& Terminal::add_injector_ports() {
  injector_ = std::make_unique<InjectorPorts>(this);
  return *injector_;
}

Next Terminal::start() {
  interface_.start(random());
  return due_in(interface_.next_creation());
}

void Terminal::output() const {
  if (injector_ && injector_->is_reporting) {
    for (const Receipt& receipt : context_.receipts) injector_->out.send(receipt);
    return;
  }
  if (departure_) flits_out.send(*departure_);
  for (const Credit& credit : credits_due_) credits_out.send(credit);
}

[[gnu::flatten]] Next Terminal::cycle() {
  const std::int64_t cycle = now() / context_.parameters->cycle;
  // A report to the injector, and in real time a late message, is a further step of the same cycle.
  const bool is_repeat = std::exchange(last_cycle_, now()) == now();
  if (!is_repeat) {
    departure_.reset();
    credits_due_.clear();
  }
  if (injector_) {
    if (std::exchange(injector_->is_reporting, false)) context_.receipts.clear();
    for (const InjectedPacket& packet : injector_->in) interface_.enqueue(packet, cycle);
  }
  for (const Credit& credit : credits_in)
    outputs_.refund(static_cast<Lane>(credit.lane - first_lane_));
  for (const Flit& flit : flits_in) eject(flit, cycle);

  if (!is_repeat) inject(cycle);
  return rest(cycle, is_repeat);
}

Next Terminal::rest(std::int64_t cycle, bool is_repeat) {
  if (injector_ && !context_.receipts.empty()) {
    injector_->is_reporting = true;
    return due_in(0);
  }
  if (is_repeat || departure_ || !credits_due_.empty()) return due_in(1);
  if (flits_left_ > 0 || interface_.has_packet()) return passive();
  if (interface_.queued() > 0) return due_in(1);
  const std::int64_t next = interface_.next_own_packet();
  return next == Workload::never ? passive() : due_in(next - cycle);
}

/// With the routers' deadline, or in real time they would all run ahead of it and then have to
/// wait.
Next Terminal::due_in(std::int64_t cycles) const {
  const Duration cycle = context_.parameters->cycle;
  return after(cycle * cycles).deadline((cycle * cycles) + cycle);
}

void Terminal::inject(std::int64_t cycle) {
  const auto is_open = [this](unsigned vc) {
    return ((outputs_.free(0) >> vc) & 1U) != 0 && outputs_.credits(static_cast<Lane>(vc)) > 0;
  };
  if (flits_left_ == 0) {
    if (!interface_.choose_packet(cycle, random()) || !interface_.begin_packet(cycle, is_open))
      return;
    flits_left_ = interface_.flits();
    outputs_.take(static_cast<Lane>(interface_.vc()));
  }
  const auto vc = static_cast<Lane>(interface_.vc());
  if (outputs_.credits(vc) == 0) return;
  Flit& flit = departure_.emplace(interface_.head());
  flit.sequence = static_cast<std::uint16_t>(interface_.flits() - flits_left_);
  flit.lane = static_cast<Lane>(first_lane_ + vc);
  flit.tail = --flits_left_ == 0;
  outputs_.spend(vc, flits_left_ == 0);
  ++context_.tally.flits_injected;
}

void Terminal::eject(const Flit& flit, std::int64_t cycle) {
  if (flit.destination != position_) throw Error{"a flit arrived that was meant for another node"};
  credits_due_.push_back({flit.lane});
  ++context_.tally.flits_ejected;
  if (flit.tail) interface_.receive_tail(flit, cycle, random());
}

}  // namespace tactus::noc
