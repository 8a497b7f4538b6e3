// A change is checked whole before any of it is made.
#include <fmt/format.h>

#include <tactus/error.hpp>
#include <tactus/noc/graph.hpp>

#include "topology/failures.hpp"
#include "topology/families.hpp"

namespace tactus::noc {

Graph::Graph(std::uint32_t routers) : ports_(routers) {}

Graph::Graph(const Config& config) : Graph{graph_of(config)} {
  if (config.link_failures > 0) *this = with_failures(*this, config);
}

Graph::Port Graph::new_port(std::uint32_t router) const {
  return {router, router < routers() ? ports(router) : 0};
}

void Graph::check_free(Port port, End Ends::* side, int latency) const {
  if (port.router >= routers())
    throw SetupError{
        fmt::format("there is no router {}, since the graph has {}", port.router, routers())};
  if (port.number >= max_ports)
    throw SetupError{fmt::format("router {} would have more than the limit of {} ports",
                                 port.router, max_ports)};
  if (latency < 1 || latency > max_latency)
    throw SetupError{
        fmt::format("a link's latency is from 1 to {} cycles, not {}", max_latency, latency)};
  if (port.number < ports(port.router) &&
      (ports_[port.router][port.number].*side).kind != End::Kind::nothing)
    throw SetupError{fmt::format("the {} of port {} of router {} is taken",
                                 side == &Ends::input ? "input" : "output", port.number,
                                 port.router)};
}

Graph::Ends& Graph::at(Port port) {
  if (port.number >= ports(port.router)) ports_[port.router].resize(port.number + 1);
  return ports_[port.router][port.number];
}

void Graph::connect(Port from, Port to, int latency) {
  check_free(from, &Ends::output, latency);
  check_free(to, &Ends::input, latency);
  at(from).output = {End::Kind::router, to.router, to.number, latency};
  at(to).input = {End::Kind::router, from.router, from.number, latency};
}

void Graph::link(std::uint32_t first, std::uint32_t second, int latency) {
  if (first == second) throw SetupError{fmt::format("router {} cannot be linked to itself", first)};
  const Port one = new_port(first);
  const Port other = new_port(second);
  connect(one, other, latency);
  connect(other, one, latency);
}

std::uint32_t Graph::add_node(Port entry, Port exit, int latency) {
  check_free(entry, &Ends::input, latency);
  check_free(exit, &Ends::output, latency);
  const End node{End::Kind::node, nodes(), 0, latency};
  at(entry).input = node;
  at(exit).output = node;
  nodes_.push_back({entry, exit});
  return node.number;
}

std::uint32_t Graph::add_node(std::uint32_t router, int latency) {
  return add_node(new_port(router), new_port(router), latency);
}

}  // namespace tactus::noc
