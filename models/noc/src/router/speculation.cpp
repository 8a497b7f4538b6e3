// Two ways to the switch beside the plain one. A head may bid for it while it is still bidding for
// a channel, and wastes its grant if it gets none. And a packet may keep it from one flit to the
// next.
#include <algorithm>

#include "router/router.hpp"

namespace tactus::noc {
namespace {

template <class Test>
std::span<Bid> without(std::span<Bid> bids, Test test) {
  return {bids.begin(), std::remove_if(bids.begin(), bids.end(), test)};
}

}  // namespace

bool Router::allocate_speculatively() {
  const Config& config = parameters_->config;
  Bids speculative_bids;
  if (config.speculative &&
      (config.vc_alloc_delay <= config.sw_alloc_delay || !extras_->out_vc_turns.empty()))
    speculate(speculative_bids);
  bool is_busy = allocate_vcs();
  Bids firm_bids;
  is_busy |= gather_switch_bids(firm_bids) || !speculative_bids.all().empty();

  std::span<Bid> firm = firm_bids.all();
  std::span<Bid> speculative = speculative_bids.all();
  is_busy |= keep_holding(firm, speculative);
  if (config.output_buffer_size > 0) {
    const auto must_wait = [this](const Bid& bid) {
      return is_output_full(inputs_[bid.lane].out_port);
    };
    firm = without(firm, must_wait);
    speculative = without(speculative, must_wait);
  }
  std::optional<Allocator>& speculator = extras_->speculator;
  if (!speculator) {
    // A lane has one bid at most, so there is room behind the firm ones.
    std::ranges::copy(speculative, firm.data() + firm.size());
    for (const Bid& bid :
         switch_allocator_.allocate({firm.data(), firm.size() + speculative.size()}))
      grant(bid);
    return is_busy;
  }

  speculative = speculator->allocate(speculative);
  const auto give_way_to = [&speculative](std::span<const Bid> rivals, std::uint16_t Bid::* end) {
    speculative = without(
        speculative, [&](const Bid& bid) { return std::ranges::count(rivals, bid.*end, end) > 0; });
  };
  if (config.spec_mask_by_reqs) give_way_to(firm, &Bid::first_output);
  firm = switch_allocator_.allocate(firm);
  give_way_to(firm, &Bid::first_output);
  give_way_to(firm, &Bid::input);
  for (const Bid& bid : firm) grant(bid);
  for (const Bid& bid : speculative) grant(bid);
  return is_busy;
}

void Router::speculate(Bids& bids) {
  const Config& config = parameters_->config;
  needing_vc_.for_each([&](Lane lane) {
    const InputVc& vc = inputs_[lane];
    if (vc.ready > step_) return;
    const VcMask open =
        vc.choices != 0 ? vc.choices & outputs_.free(vc.out_port) : choose_route(lane);
    // As in BookSim, only the check for a free channel can find one with a credit.
    const bool has_credit = config.spec_check_elig && with_credit(vc.out_port, open) != 0;
    if ((config.spec_check_elig && open == 0) || (config.spec_check_cred && !has_credit)) return;
    Bid bid = switch_bid(lane);
    bid.rank += Bid::yielding;
    bids.add(bid);
  });
}

/// Strikes out the bids for what is held, and sends the holders' flits. One that has no credit lets
/// go, but its part of the switch is lost for this cycle. Returns whether there were any.
bool Router::keep_holding(std::span<Bid>& firm, std::span<Bid>& speculative) {
  const bool were_any = !extras_->holding.empty();
  std::erase_if(extras_->holding, [&](Lane lane) {
    const auto is_in_the_way = [held = switch_bid(lane)](const Bid& bid) {
      return bid.input == held.input || bid.first_output == held.first_output;
    };
    firm = without(firm, is_in_the_way);
    speculative = without(speculative, is_in_the_way);
    return !may_send(inputs_[lane]) || !forward(lane);
  });
  return were_any;
}

void Router::grant(const Bid& bid) {
  const InputVc& vc = inputs_[bid.lane];
  if (vc.state == InputVc::State::needs_vc && !extras_->out_vc_turns.empty()) piggyback(bid.lane);
  if (vc.state != InputVc::State::active || outputs_.credits(vc.out_lane) == 0) {
    vc_turns_[bid.input] = parameters_->lanes[bid.lane].next_turn;
  } else if (forward(bid.lane) && parameters_->config.hold_switch_for_packet) {
    extras_->holding.push_back(bid.lane);
  }
}

}  // namespace tactus::noc
