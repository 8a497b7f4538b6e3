// With shared buffers, whatever changes one channel's room may change that of the port's others.
#include "link/output_vcs.hpp"

namespace tactus::noc {

void OutputVcs::share_buffers(std::span<const int> round_trips) {
  shared_ = std::make_unique<Shared>();
  for (unsigned port = 0; port < round_trips.size(); ++port) {
    shared_->buffers.emplace_back(parameters_->config, round_trips[port]);
    recount(port);
  }
}

void OutputVcs::start_cycle(std::int64_t cycle) {
  if (parameters_->config.buffer_policy < BufferPolicy::feedback || shared_->cycle == cycle) return;
  shared_->cycle = cycle;
  for (unsigned port = 0; port < shared_->buffers.size(); ++port) recount(port);
}

void OutputVcs::take_shared(Lane lane) {
  const unsigned port = parameters_->lanes[lane].port;
  shared_->buffers[port].take();
  recount(port);
}

void OutputVcs::spend_shared(Lane lane, bool tail) {
  const Parameters::LaneFacts& facts = parameters_->lanes[lane];
  shared_->buffers[facts.port].fill(facts.vc, tail, shared_->cycle);
  recount(facts.port);
}

void OutputVcs::refund_shared(Lane lane) {
  const Parameters::LaneFacts& facts = parameters_->lanes[lane];
  if (vcs_[lane].awaits_tail_credit && occupancy(lane) == 1) {
    vcs_[lane].awaits_tail_credit = false;
    flip(lane);
  }
  const bool is_held = ((free_[facts.port] >> facts.vc) & 1U) == 0;
  shared_->buffers[facts.port].drain(facts.vc, is_held, shared_->cycle);
  recount(facts.port);
}

void OutputVcs::recount(unsigned port) {
  for (unsigned vc = 0; vc < parameters_->vcs; ++vc)
    vcs_[parameters_->lane(port, vc)].credits =
        static_cast<std::uint16_t>(shared_->buffers[port].room(vc, shared_->cycle));
}

}  // namespace tactus::noc
