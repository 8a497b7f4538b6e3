// Every link takes at least two cycles, so within a cycle the blocks do not depend on one another.
// Each goes through all its stages while its planes are in the cache.
#include "tile/router_array.hpp"

#include <algorithm>
#include <bit>

namespace tactus::noc {

RouterArray::RouterArray(TerminalContext context, const Tiling& tiling, const Pipeline& pipeline,
                         bool samples, std::uint64_t network_seed)
    : parameters_{context.parameters},
      pipeline_{pipeline},
      first_router_{tiling.first()},
      blocks_{Layout{*parameters_, pipeline.plane_words, samples}, tiling},
      queues_{*parameters_, tiling, blocks_},
      terminals_{std::move(context), tiling, blocks_, queues_, network_seed},
      without_channel_(samples ? tiling.routers() : 0) {}

void RouterArray::run_cycle(std::int64_t cycle) {
  events_.lists_flits = terminals_.context().orders->lists_flits;
  departures_.packets.clear();
  for (const Signal signal : {Signal::flit, Signal::credit}) {
    departures_.batches[static_cast<std::size_t>(signal)].clear();
    std::vector<EdgeBatch>& batches = batches_[static_cast<std::size_t>(signal)];
    std::size_t left = 0;
    for (EdgeBatch& batch : batches) {
      if (!blocks_.receive(batch, signal, cycle)) batches[left++] = batch;
    }
    batches.resize(left);
  }

  const bool terminals_worked = terminals_.run_cycle(cycle);
  const bool routers_worked = blocks_.for_each_awake(cycle, [&](Block& block) {
    const bool is_busy =
        pipeline_.run_cycle({cycle, &blocks_, &block, &queues_, &events_, &departures_});
    terminals_.collect(block, events_, cycle);
    // Flits that are stuck need no cycles, but they do need their samples.
    if (is_busy || (blocks_.layout().samples && block.occupied.ports != 0))
      blocks_.wake(block, cycle + 1);
  });
  if (terminals_worked || routers_worked)
    busy_until_ = cycle + static_cast<std::int64_t>(blocks_.layout().slots) - 1;
}

std::int64_t RouterArray::next_cycle(std::int64_t cycle) const {
  const bool is_busy = cycle < busy_until_ || !batches_[0].empty() || !batches_[1].empty();
  return is_busy ? cycle + 1 : terminals_.next_creation(cycle);
}

void RouterArray::checkpoint(Archive& archive) {
  archive(blocks_, queues_, terminals_, batches_, busy_until_, counted_from_, shed_samples_,
          without_channel_);
}

void RouterArray::sample() {
  const std::span waiting = queues_.waiting;
  for (Block& block : blocks_.all()) {
    if (block.occupied.ports == 0) continue;
    pipeline_.sample(blocks_, block);
    const std::size_t end = std::min<std::size_t>(
        block.first_router + blocks_.layout().block_routers(), waiting.size());
    std::uint64_t* const sums = without_channel_.data();
    for (std::size_t router = block.first_router; router < end; ++router)
      sums[router] += waiting[router];
  }
}

void RouterArray::restart_congestion(std::int64_t cycle) {
  counted_from_ = cycle;
  shed_samples_ = 0;
  std::ranges::fill(without_channel_, 0);
  const Layout& layout = blocks_.layout();
  for (const Block& block : blocks_.all())
    std::fill(block.planes + (layout.sums * layout.words),
              block.planes + (layout.size * layout.words), 0);
}

void RouterArray::add_congestion(std::vector<RouterLoad>& loads, std::int64_t cycle) const {
  const std::int64_t cycles = cycle - counted_from_;
  std::vector<std::uint64_t> flits_by_port(parameters_->grid.ports());
  for (std::uint32_t router = 0; router < without_channel_.size(); ++router) {
    const auto sum = [&](unsigned which) {
      return blocks_.read(router, blocks_.layout().sum_at(which), Layout::sum_bits);
    };
    for (unsigned port = 0; port < flits_by_port.size(); ++port)
      flits_by_port[port] = sum(Layout::first_port + port);
    // A cycle that was not run had nothing in any buffer, and so counts as sampled.
    const SampleSums sums{
        static_cast<std::uint64_t>(std::max<std::int64_t>(cycles - shed_samples_, 0)),
        sum(Layout::buffered), without_channel_[router], sum(Layout::without_credit),
        sum(Layout::without_crossbar)};
    loads.push_back(load_of(sums, flits_by_port, cycles));
  }
}

std::vector<RouterLane> RouterArray::occupied() const {
  const Layout& layout = blocks_.layout();
  std::vector<RouterLane> channels;
  for (const Block& block : blocks_.all()) {
    for (std::size_t lane = 0; lane < layout.lanes && block.occupied.ports != 0; ++lane) {
      for (std::uint32_t first = block.first_router;
           first < block.first_router + layout.block_routers(); first += word_bits) {
        for (const unsigned bit :
             SetBits{blocks_.word(block, Layout::input_at(lane) + Layout::Input::has_flit, first)})
          channels.push_back({first_router_ + first + bit, layout.plain_lane(lane)});
      }
    }
  }
  return channels;
}

ChannelStates::InputState RouterArray::input(RouterLane channel) const {
  const Layout& layout = blocks_.layout();
  const std::uint32_t router = channel.router - first_router_;
  const auto field = [&](unsigned place, unsigned bits) {
    return static_cast<unsigned>(
        blocks_.read(router, Layout::input_at(layout.lane(channel.lane)) + place, bits));
  };
  const unsigned flits = field(Layout::Input::flits, layout.depth_bits);
  const unsigned out_port = field(Layout::Input::out_port, layout.ports);
  if (out_port == 0) return {flits, queues_.pending_grant(router, channel.lane)};
  return {flits, parameters_->lane(static_cast<unsigned>(std::countr_zero(out_port)),
                                   field(Layout::Input::out_vc, layout.vc_bits))};
}

std::vector<Route> RouterArray::routes_of(RouterLane channel) const {
  return {queues_.route_of(channel.router - first_router_, channel.lane)};
}

bool RouterArray::awaits_tail_credit(RouterLane output) const {
  return blocks_.read(output.router - first_router_,
                      blocks_.layout().output_at(blocks_.layout().lane(output.lane)) +
                          Layout::Output::awaits_tail_credit) != 0;
}

}  // namespace tactus::noc
