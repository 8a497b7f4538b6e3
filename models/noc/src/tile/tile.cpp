// A cycle is followed, in further steps of its instant, by its output and by a sample.
#include "tile/tile.hpp"

namespace tactus::noc {

Tile::Tile(TerminalContext context, const Tiling& tiling, const Pipeline& pipeline,
           const CycleStates& states, std::uint64_t network_seed)
    : states_{&states},
      cycle_time_{context.parameters->cycle},
      routers_{std::move(context), tiling, pipeline, states.samples, network_seed} {
  for (const std::uint32_t neighbor : tiling.neighbors()) ports.add_outputs(neighbor);
}

const InjectorPorts& Tile::add_injector_ports() {
  routers_.terminals().context().has_injector = true;
  injector_ = std::make_unique<InjectorPorts>(this);
  return *injector_;
}

void Tile::output() const {
  if (phase_ != Phase::sending) return;
  for (const Receipt& receipt : routers_.terminals().context().receipts)
    injector_->out.send(receipt);
  const auto& [packets, batches] = routers_.departures();
  const auto& [flits, credits] = batches;
  for (const auto& [packet, neighbor] : packets) ports.outputs[neighbor].packets.send(packet);
  for (const auto& [batch, neighbor] : flits) ports.outputs[neighbor].flits.send(batch);
  for (const auto& [batch, neighbor] : credits) ports.outputs[neighbor].credits.send(batch);
}

Next Tile::internal() {
  switch (phase_) {
    case Phase::sending: routers_.terminals().context().receipts.clear(); return sample();
    case Phase::sampling: discarded() ? routers_.shed_sample() : routers_.sample(); return rest();
    default: return run_cycle();
  }
}

Next Tile::external(Duration /*elapsed*/) {
  take_inputs();
  // In real time, late messages come as a further step of a cycle that has been run.
  if (phase_ != Phase::sleeping) return resume();
  if (now() / cycle_time_ == last_cycle_) return rest();
  // It is computations that have deadlines, and not inputs.
  return states_->has_deadlines ? go_to(Phase::waking, states_->waking) : run_cycle();
}

Next Tile::confluent() {
  take_inputs();
  return internal();
}

void Tile::take_inputs() {
  for (const EnteringPacket& packet : ports.packets_in) routers_.receive(packet);
  for (const EdgeBatch& batch : ports.flits_in) routers_.receive(batch, Signal::flit);
  for (const EdgeBatch& batch : ports.credits_in) routers_.receive(batch, Signal::credit);
  if (!injector_) return;
  for (const InjectedPacket& packet : injector_->in)
    routers_.terminals().enqueue(packet, now() / cycle_time_);
}

Next Tile::run_cycle() {
  last_cycle_ = now() / cycle_time_;
  routers_.run_cycle(last_cycle_);
  if (routers_.terminals().context().receipts.empty() && routers_.departures().empty())
    return sample();
  phase_ = Phase::sending;
  return after({}).deadline(cycle_time_);
}

Next Tile::sample() {
  if (!states_->samples) return rest();
  if (states_->has_deadlines) return go_to(Phase::sampling, states_->sampling);
  routers_.sample();
  return rest();
}

Next Tile::rest() {
  const std::int64_t next = routers_.next_cycle(last_cycle_);
  if (next == last_cycle_ + 1 && last_cycle_ >= 0) return go_to(Phase::ticking, states_->ticking);
  phase_ = Phase::sleeping;
  if (next == Workload::never) return passive();
  const Duration span = (cycle_time_ * next) - now();
  return after(span).deadline(span + cycle_time_);
}

Next Tile::go_to(Phase phase, const State& state) {
  phase_ = phase;
  return enter(state);
}

}  // namespace tactus::noc
