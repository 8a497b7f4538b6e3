// Any network: routers, the nodes that send and receive, and links with latencies.
#pragma once

#include <cstdint>
#include <tactus/noc/config.hpp>
#include <vector>

namespace tactus::noc {

/// A router's ports are numbered from 0. Each has an input and an output, which are the two
/// directions of one link unless the network is one-way. Latencies are in cycles. Whatever adds to
/// it throws `SetupError` for a router that does not exist, a port that is taken, or a value past a
/// limit.
class Graph {
 public:
  static constexpr unsigned max_ports = 256;
  static constexpr int max_latency = 10'000;

  struct Port {
    std::uint32_t router = 0;
    unsigned number = 0;

    friend bool operator==(const Port&, const Port&) = default;
  };

  /// What is at the other end of an input or an output.
  struct End {
    enum class Kind : std::uint8_t { nothing, router, node };

    Kind kind = Kind::nothing;
    /// Of that router or node, and the router's port.
    std::uint32_t number = 0;
    unsigned port = 0;
    int latency = 0;

    [[nodiscard]] bool is_router() const { return kind == Kind::router; }
    [[nodiscard]] bool is_node() const { return kind == Kind::node; }
  };

  /// With so many routers, and nothing else yet.
  explicit Graph(std::uint32_t routers);
  /// That of a valid config. A grid's routers and ports have the numbers that `Grid` gives them.
  /// Throws `SetupError` with the place of a mistake in a network file.
  explicit Graph(const Config& config);

  /// Joins two routers both ways, by a new port of each.
  void link(std::uint32_t first, std::uint32_t second, int latency = 1);
  /// Adds the next node, at a new port. Returns its number.
  std::uint32_t add_node(std::uint32_t router, int latency = 1);

  /// The same by ports of your choice, and one way: from an output to an input.
  void connect(Port from, Port to, int latency = 1);
  /// Adds the next node, which sends to one port and receives from the other. Returns its number.
  std::uint32_t add_node(Port entry, Port exit, int latency = 1);

  [[nodiscard]] std::uint32_t routers() const { return static_cast<std::uint32_t>(ports_.size()); }
  [[nodiscard]] std::uint32_t nodes() const { return static_cast<std::uint32_t>(nodes_.size()); }
  [[nodiscard]] unsigned ports(std::uint32_t router) const {
    return static_cast<unsigned>(ports_[router].size());
  }
  [[nodiscard]] const End& output(std::uint32_t router, unsigned port) const {
    return ports_[router][port].output;
  }
  [[nodiscard]] const End& input(std::uint32_t router, unsigned port) const {
    return ports_[router][port].input;
  }
  /// Where a node's packets enter the network, and where those for it leave.
  [[nodiscard]] Port entry_of(std::uint32_t node) const { return nodes_[node].entry; }
  [[nodiscard]] Port exit_of(std::uint32_t node) const { return nodes_[node].exit; }

 private:
  struct Ends {
    End input;
    End output;
  };
  struct Node {
    Port entry;
    Port exit;
  };

  [[nodiscard]] Port new_port(std::uint32_t router) const;
  void check_free(Port port, End Ends::* side, int latency) const;
  [[nodiscard]] Ends& at(Port port);

  std::vector<std::vector<Ends>> ports_;  // By router.
  std::vector<Node> nodes_;
};

}  // namespace tactus::noc
