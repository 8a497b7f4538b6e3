// Each source sends one flit a cycle, and each link takes one. A sink takes each flit as it comes.
#include "terminal/terminal.hpp"

#include <algorithm>
#include <tactus/error.hpp>
#include <utility>

#include "config/buffers.hpp"
#include "config/classes.hpp"

namespace tactus::noc {

std::string subnet_prefix(unsigned subnet) {
  return subnet == 0 ? "" : "subnet" + std::to_string(subnet) + '_';
}

TerminalPorts::TerminalPorts(Component* owner, unsigned subnet)
    : flits_in{owner, subnet_prefix(subnet) + "flits_in"},
      credits_in{owner, subnet_prefix(subnet) + "credits_in"},
      flits_out{owner, subnet_prefix(subnet) + "flits_out"},
      credits_out{owner, subnet_prefix(subnet) + "credits_out"} {}

Terminal::Link::Link(Component* owner, Arena& arena, const Parameters& parameters,
                     std::uint32_t node, unsigned subnet)
    : ports{owner, subnet}, outputs{arena, parameters, 1} {
  credits_due.reserve(1);
  if (!shares_buffers(parameters.config)) return;
  const Graph::Port entry = parameters.graph->entry_of(node);
  outputs.share_buffers(std::array{
      parameters.round_trip(parameters.graph->input(entry.router, entry.number).latency)});
}

Terminal::Source::Source(TerminalContext given, std::uint32_t node)
    : context{std::move(given)}, interface{context, node} {
  last_vc.fill(static_cast<std::uint8_t>(interface.vc()));
}

Terminal::Terminal(Arena& arena, std::span<const TerminalContext> contexts, std::uint32_t node,
                   const CycleStates& states)
    : parameters_{contexts.front().parameters},
      states_{&states},
      counts_{static_cast<unsigned>(parameters_->config.subnets),
              static_cast<unsigned>(contexts.size())},
      position_{parameters_->position_of(node)},
      first_lane_{parameters_->lane(parameters_->graph->entry_of(node).number, 0)},
      first_link_{this, arena, *parameters_, node, 0},
      first_source_{contexts.front(), node} {
  for (unsigned subnet = 1; subnet < counts_.subnets; ++subnet)
    more_links_.push_back(std::make_unique<Link>(this, arena, *parameters_, node, subnet));
  for (const TerminalContext& context : contexts.subspan(1))
    more_sources_.push_back(std::make_unique<Source>(context, node));
  if (parameters_->config.sim_type != SimType::batch) return;
  batch_ = std::make_unique<BatchProgress>(parameters_->config);
  for (unsigned number = 0; number < counts_.classes; ++number)
    source(number).interface.join(*batch_);
}

const InjectorPorts& Terminal::add_injector_ports() {
  for (unsigned number = 0; number < counts_.classes; ++number)
    source(number).context.has_injector = true;
  injector_ = std::make_unique<InjectorPorts>(this);
  return *injector_;
}

Next Terminal::start() {
  std::int64_t first = Workload::never;
  for (unsigned number = 0; number < counts_.classes; ++number) {
    source(number).interface.start(random());
    first = std::min(first, source(number).interface.next_creation());
  }
  return wake_in(first, 0);
}

void Terminal::checkpoint(Archive& archive) {
  archive(*states_, last_cycle_, wakes_in_, batch_);
  if (injector_) archive(injector_->is_reporting);
  for (unsigned subnet = 0; subnet < counts_.subnets; ++subnet) {
    Link& own = link(subnet);
    own.outputs.checkpoint(archive, 1);
    archive(own.departure, own.credits_due, own.last_class);
  }
  for (unsigned number = 0; number < counts_.classes; ++number) {
    Source& own = source(number);
    archive(own.subnet, own.flits_left, own.last_vc, own.context, own.interface);
  }
}

void Terminal::output() const {
  if (injector_ && injector_->is_reporting) {
    for (const Receipt& receipt : first_source_.context.receipts) injector_->out.send(receipt);
    return;
  }
  const auto send_on = [](const Link& to) {
    if (to.departure) to.ports.flits_out.send(*to.departure);
    for (const Credit& credit : to.credits_due) to.ports.credits_out.send(credit);
  };
  send_on(first_link_);
  for (const auto& other : more_links_) send_on(*other);
}

// With constants for the usual counts, the loops over them compile to nothing.
[[gnu::flatten]] Next Terminal::cycle() {
  return counts_.subnets == 1 && counts_.classes == 1 ? run_cycle({1, 1}) : run_cycle(counts_);
}

Next Terminal::run_cycle(Counts counts) {
  const std::int64_t cycle = now() / parameters_->cycle;
  // A report to the injector, and in real time a late message, is a further step of the same cycle.
  const bool is_repeat = std::exchange(last_cycle_, now()) == now();
  if (injector_) hear_injector(cycle);
  for (unsigned subnet = 0; subnet < counts.subnets; ++subnet) {
    if (!is_repeat) {
      link(subnet).departure.reset();
      link(subnet).credits_due.clear();
    }
    receive(subnet, cycle);
  }
  if (!is_repeat) {
    for (unsigned number = 0; number < counts.classes; ++number)
      choose_packet(source(number), cycle);
    for (unsigned subnet = 0; subnet < counts.subnets; ++subnet)
      inject(counts.classes, subnet, cycle);
  }
  return rest(counts, cycle, is_repeat);
}

void Terminal::hear_injector(std::int64_t cycle) {
  if (std::exchange(injector_->is_reporting, false)) first_source_.context.receipts.clear();
  for (const InjectedPacket& packet : injector_->in) {
    if (packet.flits > 0) {
      first_source_.interface.enqueue(packet, cycle);
    } else {
      batch_->complete(cycle - 1);
    }
  }
}

Next Terminal::rest(Counts counts, std::int64_t cycle, bool is_repeat) {
  if (injector_) {
    std::vector<Receipt>& receipts = first_source_.context.receipts;
    for (const auto& other : more_sources_)
      std::ranges::copy(std::exchange(other->context.receipts, {}), std::back_inserter(receipts));
    injector_->is_reporting = !receipts.empty();
    if (injector_->is_reporting) return wake_in(cycle, cycle);
  }
  if (is_repeat) return wake_in(cycle + 1, cycle);
  for (unsigned subnet = 0; subnet < counts.subnets; ++subnet) {
    if (link(subnet).departure || !link(subnet).credits_due.empty())
      return wake_in(cycle + 1, cycle);
  }
  // A source that is busy and has sent nothing waits for a credit.
  std::int64_t next = Workload::never;
  for (unsigned number = 0; number < counts.classes; ++number) {
    const Source& from = source(number);
    if (!from.is_busy())
      next = std::min(next,
                      from.interface.queued() > 0 ? cycle + 1 : from.interface.next_own_packet());
  }
  return wake_in(next, cycle);
}

/// With the routers' deadline, or in real time they would all run ahead of it and then have to
/// wait.
Next Terminal::wake_in(std::int64_t next, std::int64_t cycle) {
  const bool is_set = std::exchange(wakes_in_, next) == next;
  if (next == cycle + 1) return enter(states_->terminal_ticking);
  if (next == cycle) return enter(states_->terminal_reporting);
  if (next == Workload::never) return passive();
  // An input thus starts only declared states, which admission control can plan for.
  if (is_set) return resume();
  const Duration span = parameters_->cycle * (next - cycle);
  return after(span).deadline(span + parameters_->cycle);
}

void Terminal::receive(unsigned subnet, std::int64_t cycle) {
  Link& from = link(subnet);
  if (shares_buffers(parameters_->config)) from.outputs.start_cycle(cycle);
  for (const Credit& credit : from.ports.credits_in)
    from.outputs.refund(static_cast<Lane>(credit.lane - first_lane_));
  for (const Flit& flit : from.ports.flits_in) {
    if (flit.destination != position_)
      throw Error{"a flit arrived that was meant for another node"};
    from.credits_due.push_back({flit.lane});
    Source& sink = source(class_of(flit, *parameters_));
    ++sink.context.tally.flits_ejected;
    if (sink.context.orders->lists_flits)
      sink.interface.list_ejection(cycle, subnet, parameters_->lanes[flit.lane].vc, flit.tail);
    if (flit.tail) sink.interface.receive_tail(flit, cycle, random());
  }
}

void Terminal::choose_packet(Source& from, std::int64_t cycle) {
  if (from.is_busy() || !from.interface.choose_packet(cycle, random()) || counts_.subnets == 1)
    return;
  const PacketType type = from.interface.head().type;
  from.subnet = type == PacketType::any ? static_cast<unsigned>(random().below(counts_.subnets))
                                        : parameters_->subnet_of(type);
}

std::int64_t Terminal::priority_of(const Source& from, std::int64_t cycle) const {
  switch (parameters_->config.priority) {
    case PriorityRule::by_class:
      return class_priority(parameters_->config, from.context.traffic_class);
    case PriorityRule::age:
    case PriorityRule::sequence: return -cycle_before(cycle, from.interface.head().created);
    default: return 0;
  }
}

/// Classes of equal priority take turns, flit by flit unless a packet holds the switch.
void Terminal::inject(unsigned classes, unsigned subnet, std::int64_t cycle) {
  const Link& to = link(subnet);
  const auto is_open = [&to](unsigned vc) {
    return ((to.outputs.free(0) >> vc) & 1U) != 0 && to.outputs.credits(static_cast<Lane>(vc)) > 0;
  };
  Source* best = nullptr;
  unsigned best_vc = 0;
  for (unsigned tried = 0, number = to.last_class; tried < classes; ++tried) {
    number = number + 1 == classes ? 0 : number + 1;
    Source& from = source(number);
    if (!from.is_busy() || from.subnet != subnet) continue;
    const bool has_begun = from.flits_left > 0;
    const std::optional<unsigned> vc =
        has_begun ? from.interface.vc() : from.interface.find_vc(from.last_vc[subnet], is_open);
    if (!vc || to.outputs.credits(static_cast<Lane>(*vc)) == 0) continue;
    if (best != nullptr) {
      const bool holds =
          has_begun && number == to.last_class && parameters_->config.hold_switch_for_packet;
      if (priority_of(from, cycle) + (holds ? 1 : 0) <= priority_of(*best, cycle)) continue;
    }
    best = &from;
    best_vc = *vc;
  }
  if (best != nullptr) send(*best, subnet, best_vc, cycle);
}

void Terminal::send(Source& from, unsigned subnet, unsigned vc, std::int64_t cycle) {
  Link& to = link(subnet);
  const auto lane = static_cast<Lane>(vc);
  if (from.flits_left == 0) {
    from.interface.begin_packet(cycle, vc);
    from.flits_left = from.interface.flits();
    from.last_vc[subnet] = static_cast<std::uint8_t>(vc);
    to.outputs.take(lane);
  }
  Flit& flit = to.departure.emplace(from.interface.head());
  flit.sequence = static_cast<std::uint16_t>(from.interface.flits() - from.flits_left);
  flit.lane = static_cast<Lane>(first_lane_ + lane);
  flit.tail = --from.flits_left == 0;
  to.outputs.spend(lane, from.flits_left == 0);
  to.last_class = from.context.traffic_class;
  ++from.context.tally.flits_injected;
  if (from.context.orders->lists_flits) from.interface.list_injection(cycle);
}

}  // namespace tactus::noc
