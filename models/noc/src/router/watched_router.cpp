// An input that wakes the router only fills its buffers. The cycle follows as a computation, since
// it is computations that have deadlines.
#include "router/watched_router.hpp"

#include <algorithm>

namespace tactus::noc {

Watch::Watch(const Setup& setup, Mode mode)
    : samples{setup.congestion}, has_deadlines{mode != Mode::logical} {
  const Duration cycle = setup.cycle_time;
  ticking = {"cycle", after(cycle).deadline(2 * cycle).wcet(setup.router_wcet), {}, &ticking, {}};
  waking = {"cycle", after({}).deadline(cycle).wcet(setup.router_wcet), {}, &ticking, {}};
  sampling = {
      "sample", after({}).deadline(cycle).wcet(setup.sample_wcet).optional(), {}, &ticking, {}};
}

WatchedRouter::WatchedRouter(Arena& arena, const Blueprint& blueprint, std::uint32_t router,
                             const Watch& watch)
    : Router{arena, blueprint, router},
      watch_{&watch},
      flits_by_port_(watch.samples ? blueprint.grid.ports() : 0) {}

void WatchedRouter::output() const {
  if (state_ == &watch_->ticking) Router::output();
}

Next WatchedRouter::external(Duration /*elapsed*/) {
  take_inputs();
  // Late messages come as a further step of a cycle that has been run.
  if (state_ != nullptr) return resume();
  if (last_run_ == now()) return go_to(&watch_->ticking);
  return watch_->has_deadlines ? go_to(&watch_->waking) : internal();
}

Next WatchedRouter::confluent() {
  take_inputs();
  is_busy_ = true;
  return internal();
}

Next WatchedRouter::internal() {
  if (state_ != &watch_->sampling) {
    last_run_ = now();
    is_busy_ = run_cycle();
    if (!watch_->samples) return rest();
    for (const Crossbar::Transfer& transfer : crossbar().leaving()) ++flits_by_port_[transfer.port];
    const std::int64_t cycle = now() / blueprint().cycle;
    sums_ = sums_until(cycle);
    sampled_at_ = cycle;
    sample_.reset();
    if (watch_->has_deadlines) return go_to(&watch_->sampling);
  }
  if (!discarded()) sample_ = sample();
  return rest();
}

Next WatchedRouter::rest() { return go_to(is_busy_ ? &watch_->ticking : nullptr); }

Next WatchedRouter::go_to(const State* state) {
  state_ = state;
  return state != nullptr ? enter(*state) : passive();
}

WatchedRouter::Sums WatchedRouter::sums_until(std::int64_t cycle) const {
  if (!sample_) return sums_;
  const auto span = static_cast<std::uint64_t>(std::max<std::int64_t>(cycle - sampled_at_, 0));
  return {sums_.cycles + span, sums_.flits + (span * sample_->flits),
          sums_.without_channel + (span * sample_->without_channel),
          sums_.without_credit + (span * sample_->without_credit),
          sums_.without_crossbar + (span * sample_->without_crossbar)};
}

void WatchedRouter::restart_counts(std::int64_t cycle) {
  counted_from_ = sampled_at_ = cycle;
  sums_ = {};
  std::ranges::fill(flits_by_port_, 0);
}

RouterLoad WatchedRouter::load(std::int64_t cycle) const {
  const auto mean = [](std::uint64_t sum, auto cycles) {
    return cycles > 0 ? static_cast<double>(sum) / static_cast<double>(cycles) : 0;
  };
  const Sums sums = sums_until(cycle);
  RouterLoad load{{},
                  mean(sums.flits, sums.cycles),
                  {mean(sums.without_channel, sums.cycles), mean(sums.without_credit, sums.cycles),
                   mean(sums.without_crossbar, sums.cycles)},
                  std::min(mean(sums.cycles, cycle - counted_from_), 1.0)};
  for (const std::uint64_t flits : flits_by_port_)
    load.utilization.push_back(mean(flits, cycle - counted_from_));
  return load;
}

}  // namespace tactus::noc
