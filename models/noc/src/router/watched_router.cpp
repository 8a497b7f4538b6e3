// An input that wakes the router only fills its buffers. The cycle follows as a computation, since
// it is computations that have deadlines.
#include "router/watched_router.hpp"

#include <algorithm>

namespace tactus::noc {

WatchedRouter::WatchedRouter(Arena& arena, const Parameters& parameters, std::uint32_t router,
                             unsigned subnet, const CycleStates& states)
    : Router{arena, parameters, router, subnet},
      states_{&states},
      flits_by_port_(states.samples ? parameters.ports_of(router) : 0) {}

void WatchedRouter::output() const {
  if (state_ == &states_->ticking) Router::output();
}

Next WatchedRouter::external(Duration /*elapsed*/) {
  take_inputs();
  // Late messages come as a further step of a cycle that has been run.
  if (state_ != nullptr) return resume();
  if (last_run_ == now()) return go_to(&states_->ticking);
  return states_->has_deadlines ? go_to(&states_->waking) : internal();
}

Next WatchedRouter::confluent() {
  take_inputs();
  is_busy_ = true;
  return internal();
}

Next WatchedRouter::internal() {
  if (state_ != &states_->sampling) {
    last_run_ = now();
    is_busy_ = run_cycle();
    if (!states_->samples) return rest();
    for (const Crossbar::Transfer& transfer : crossbar().leaving()) ++flits_by_port_[transfer.port];
    const std::int64_t cycle = now() / parameters().cycle;
    sums_ = sums_until(cycle);
    sampled_at_ = cycle;
    sample_.reset();
    if (states_->has_deadlines) return go_to(&states_->sampling);
  }
  if (!discarded()) sample_ = sample();
  return rest();
}

void WatchedRouter::checkpoint(Archive& archive) {
  Router::checkpoint(archive);
  archive(*states_);
  archive.pointer(state_);
  archive(is_busy_, last_run_, counted_from_, flits_by_port_, sums_, sample_, sampled_at_);
}

Next WatchedRouter::rest() { return go_to(is_busy_ ? &states_->ticking : nullptr); }

Next WatchedRouter::go_to(const State* state) {
  state_ = state;
  return state != nullptr ? enter(*state) : passive();
}

SampleSums WatchedRouter::sums_until(std::int64_t cycle) const {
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
  return load_of(sums_until(cycle), flits_by_port_, cycle - counted_from_);
}

}  // namespace tactus::noc
