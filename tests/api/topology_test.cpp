// Networks of any topology.
#include <tactus/noc/interconnect.hpp>

#include "models.hpp"

namespace api {
namespace {

TEST(ApiTopology, AGraphIsBuiltAndRoutedOn) {
  using tactus::noc::Graph;
  auto graph = std::make_shared<Graph>(3);
  graph->link(0, 1, 5);
  graph->connect({1, 1}, {2, 0}, 2);
  EXPECT_EQ(graph->add_node(0), 0U);
  EXPECT_EQ(graph->add_node({1, 1}, {2, 0}, 3), 1U);
  EXPECT_EQ(graph->ports(1), 2U);
  EXPECT_TRUE(graph->output(1, 1).is_router());
  EXPECT_TRUE(graph->input(1, 1).is_node());
  EXPECT_EQ(graph->entry_of(1).router + graph->exit_of(1).router, graph->routers());

  const tactus::noc::GraphRouting route = [](const Graph& on, tactus::noc::Head& head,
                                             std::vector<tactus::noc::Route>& routes) {
    const Graph::Port exit = on.exit_of(head.destination);
    const unsigned onward = head.router == 0 ? 0 : head.destination;
    EXPECT_EQ(head.used_credits(0), 0U);
    routes.push_back({exit.router == head.router ? exit.number : onward, head.vcs});
  };
  const tactus::noc::GraphTraffic traffic = [](const Graph& on, std::uint32_t, tactus::Random&) {
    return on.nodes() - 1;
  };
  const tactus::noc::Plugins plugins{
      .graph = graph, .graph_routing = route, .graph_traffic = traffic};
  EXPECT_TRUE(find_dependency_cycle(tactus::noc::built_in_mesh(), plugins).empty());
  tactus::noc::Interconnect network{tactus::noc::built_in_mesh(), {.plugins = plugins}};
  network.inject({.source = 0, .destination = 1, .flits = 1});
  EXPECT_EQ(network.advance(100).front().hops, 3U);
  EXPECT_EQ(network.graph().nodes(), 2U);
}

TEST(ApiTopology, HasBookSimsNames) {
  using enum tactus::noc::Topology;
  using enum tactus::noc::Routing;
  const auto names = [](auto... values) { return ((std::string{to_string(values)} + ' ') + ...); };
  EXPECT_EQ(names(anynet, fly, flatfly, fattree, qtree, tree4, dragonflynew),
            "anynet fly flatfly fattree qtree tree4 dragonflynew ");
  EXPECT_EQ(
      names(adaptive_xy_yx, dim_order_ni, dim_order_pni, dim_order_bal, romm_ni, valiant_ni,
            planar_adapt),
      "adaptive_xy_yx dim_order_ni dim_order_pni dim_order_bal romm_ni valiant_ni planar_adapt ");
  EXPECT_EQ(
      names(min, dest_tag, nca, anca, ran_min, xyyx, adaptive_xyyx, ugal, ugal_pni, ugal_xyyx),
      "min dest_tag nca anca ran_min xyyx adaptive_xyyx ugal ugal_pni ugal_xyyx ");
  static_assert(is_grid(cmesh) && !is_grid(fly));
  const tactus::noc::Config config{.topology = flatfly, .k = {4}, .network_file = {}, .x = 4};
  EXPECT_EQ(tactus::noc::Graph{config}.routers(), 16U);
  EXPECT_FALSE(tactus::noc::describe_dependency_cycle(std::array{tactus::noc::Channel{}}).empty());
}

}  // namespace
}  // namespace api
