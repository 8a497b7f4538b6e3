// Tiles are runs of routers, so a mesh is cut into strips and a tile has few neighbours.
#include "network/tile_network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace tactus::noc {
namespace {

/// A tile of another rank that has links to one of this rank's.
class RemoteTile final : public StandIn {
 public:
  TilePorts ports{this};
};

std::string tile_name(std::uint32_t number) { return fmt::format("tile[{}]", number); }

}  // namespace

TileNetwork::TileNetwork(const Config& config, const Setup& setup, const Options& options,
                         const Pipeline& pipeline, unsigned tiles_per_rank)
    : Network{config, setup, options} {
  const LocalRouters& local = local_routers();
  std::vector<unsigned> worker_of;
  for (unsigned rank = 0; rank < local.ranks(); ++rank) {
    if (rank == local.rank()) first_tile_ = static_cast<std::uint32_t>(bounds_.size());
    const std::uint64_t routers = local.first_of(rank + 1) - local.first_of(rank);
    const std::uint64_t tiles = std::min<std::uint64_t>(tiles_per_rank, routers);
    for (unsigned tile = 0; tile < tiles; ++tile) {
      bounds_.push_back(local.first_of(rank) + static_cast<std::uint32_t>(routers * tile / tiles));
      worker_of.push_back(tile);
    }
  }
  bounds_.push_back(parameters().grid.routers());

  std::map<std::uint32_t, Tiling> tilings;
  std::map<std::uint32_t, TilePorts*> ports_of;
  for (std::uint32_t number = first_tile_; number < worker_of.size() && local.has(bounds_[number]);
       ++number) {
    ports_of[number];
    for (const std::uint32_t neighbor :
         tilings.try_emplace(number, parameters().grid, bounds_, number).first->second.neighbors())
      ports_of[neighbor];
  }
  for (auto& [number, ports] : ports_of) {
    if (const auto tiling = tilings.find(number); tiling != tilings.end()) {
      auto& tile = add<Tile>(tile_name(number), new_context(0), tiling->second, pipeline,
                             cycle_states(), child_seed(config.seed, name()));
      tile.place_on(worker_of[number]);
      tiles_.push_back(&tile);
      list(tile.routers().terminals().context());
      for (const Terminals::Node& node : tile.routers().terminals().nodes()) list(node.interface);
      ports = &tile.ports;
    } else {
      auto& remote = add<RemoteTile>(tile_name(number));
      remote.place_on_rank(local.rank_of(bounds_[number]));
      remote.place_on(worker_of[number]);
      ports = &remote.ports;
    }
  }

  for (const auto& [number, tiling] : tilings) {
    for (std::size_t i = 0; i < tiling.neighbors().size(); ++i) {
      const std::uint32_t neighbor = tiling.neighbors()[i];
      TilePorts& far = *ports_of[neighbor];
      join(ports_of[number]->outputs[i], far);
      if (!tilings.contains(neighbor)) join(far.add_outputs(number), *ports_of[number]);
    }
  }
}

void TileNetwork::join(const TilePorts::Outputs& from, const TilePorts& to) {
  const Duration cycle = parameters().cycle;
  const LinkDelays::Way delay = parameters().delays.between_routers;
  // A packet is sent when it gets its channel, and so is there before its first flit.
  connect(from.packets, to.packets_in, cycle * (1 + delay.flit));
  connect(from.flits, to.flits_in, cycle * (1 + delay.flit));
  connect(from.credits, to.credits_in, cycle * (1 + delay.credit));
}

Network::InjectorTargets TileNetwork::add_injector_ports() {
  InjectorTargets targets;
  for (Tile* tile : tiles_) targets.ports.push_back(&tile->add_injector_ports());
  for (std::uint32_t node = 0; node < parameters().grid.nodes(); ++node)
    targets.of_node.push_back(Tiling::tile_of(bounds_, parameters().grid.router_of(node)));
  return targets;
}

const RouterArray& TileNetwork::array_of(std::uint32_t router) const {
  return tiles_[Tiling::tile_of(bounds_, router) - first_tile_]->routers();
}

std::vector<RouterLoad> TileNetwork::congestion(std::int64_t cycle) const {
  std::vector<RouterLoad> loads;
  for (Tile* tile : tiles_) tile->routers().add_congestion(loads, cycle);
  return loads;
}

void TileNetwork::restart_congestion(std::int64_t cycle) {
  for (Tile* tile : tiles_) tile->routers().restart_congestion(cycle);
}

void TileNetwork::reseed(std::uint64_t seed) {
  for (Tile* tile : tiles_) tile->routers().terminals().reseed(child_seed(seed, name()));
}

std::vector<RouterLane> TileNetwork::occupied() const {
  std::vector<RouterLane> channels;
  for (Tile* tile : tiles_)
    std::ranges::copy(tile->routers().occupied(), std::back_inserter(channels));
  return channels;
}

}  // namespace tactus::noc
