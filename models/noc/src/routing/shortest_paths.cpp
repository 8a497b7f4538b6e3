// Dijkstra's search from each router, with a bucket for each distance. Of two equal paths BookSim
// takes the one whose last router but one is nearer, or else has the lower number, and so does
// this.
#include "routing/shortest_paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <optional>
#include <queue>
#include <tactus/error.hpp>

#include "topology/network_file.hpp"

namespace tactus::noc {
namespace {

class PathSearch {
 public:
  explicit PathSearch(const Graph& graph) : labels_(graph.routers()) {
    std::uint32_t longest = 1;
    for (std::uint32_t router = 0; router < graph.routers(); ++router) {
      firsts_.push_back(static_cast<std::uint32_t>(arcs_.size()));
      for (unsigned port = 0; port < graph.ports(router); ++port) {
        const Graph::End& end = graph.output(router, port);
        if (!end.is_router()) continue;
        arcs_.push_back(
            {end.number, static_cast<std::uint16_t>(end.latency), static_cast<std::uint8_t>(port)});
        longest = std::max<std::uint32_t>(longest, arcs_.back().latency);
      }
    }
    firsts_.push_back(static_cast<std::uint32_t>(arcs_.size()));
    buckets_.resize(std::bit_ceil(longest + 1));
  }

  void run(std::uint32_t source, std::span<std::uint8_t> ports) {
    std::ranges::fill(labels_, unreached);
    labels_[source] = 0;
    put(source, 0);
    for (; !distances_.empty(); distances_.pop()) {
      const std::uint32_t distance = distances_.top();
      std::vector<std::uint32_t>& bucket = buckets_[distance & (buckets_.size() - 1)];
      for (const std::uint32_t router : bucket) {
        if (distance_of(labels_[router]) == distance)
          relax(router, distance, ports, router == source);
      }
      bucket.clear();
    }
  }

  [[nodiscard]] bool has_reached(std::uint32_t router) const {
    return labels_[router] != unreached;
  }

 private:
  struct Arc {
    std::uint32_t to;
    std::uint16_t latency;
    std::uint8_t port;
  };

  /// The best path so far, so that less is better: its length, how much its last link falls short
  /// of the longest, and where that comes from.
  using Label = std::uint64_t;
  static constexpr Label unreached = ~Label{0};

  [[nodiscard]] static std::uint32_t distance_of(Label label) {
    return static_cast<std::uint32_t>(label >> 32U);
  }

  void put(std::uint32_t router, std::uint32_t distance) {
    std::vector<std::uint32_t>& bucket = buckets_[distance & (buckets_.size() - 1)];
    if (bucket.empty()) distances_.push(distance);
    bucket.push_back(router);
  }

  void relax(std::uint32_t router, std::uint32_t distance, std::span<std::uint8_t> ports,
             bool is_source) {
    for (const Arc& arc :
         std::span{arcs_}.subspan(firsts_[router], firsts_[router + 1] - firsts_[router])) {
      const Label label =
          (Label{distance + arc.latency} << 32U) | (Label{0xffffU - arc.latency} << 16U) | router;
      if (label >= labels_[arc.to]) continue;
      if (distance_of(label) < distance_of(labels_[arc.to])) put(arc.to, distance_of(label));
      labels_[arc.to] = label;
      ports[arc.to] = is_source ? arc.port : ports[router];
    }
  }

  std::vector<std::uint32_t> firsts_;  // Of each router's arcs.
  std::vector<Arc> arcs_;
  std::vector<Label> labels_;
  std::vector<std::vector<std::uint32_t>> buckets_;  // A ring.
  std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>>
      distances_;  // Of those in use.
};

}  // namespace

ShortestPaths::ShortestPaths(const Graph& graph) : routers_{graph.routers()} {
  if (routers_ > max_table_routers)
    throw SetupError{fmt::format(
        "a graph of more than {} routers needs a routing function of its own", max_table_routers)};
  ports_.resize(routers_ * routers_);
  // A node that sends to each router, and one that receives from it, if there is any.
  std::vector<std::optional<std::uint32_t>> senders(routers_);
  std::map<std::uint32_t, std::uint32_t> receivers;
  for (std::uint32_t node = 0; node < graph.nodes(); ++node) {
    senders[graph.entry_of(node).router] = node;
    receivers.emplace(graph.exit_of(node).router, node);
  }
  const std::vector<std::pair<std::uint32_t, std::uint32_t>> exits{receivers.begin(),
                                                                   receivers.end()};

  PathSearch search{graph};
  for (std::uint32_t source = 0; source < routers_; ++source) {
    search.run(source, std::span{ports_}.subspan(source * routers_, routers_));
    const std::optional<std::uint32_t> sender = senders[source];
    if (!sender) continue;
    for (const auto& [router, receiver] : exits) {
      if (!search.has_reached(router))
        throw SetupError{fmt::format("no links lead from node {} to node {}", *sender, receiver)};
    }
  }
}

}  // namespace tactus::noc
