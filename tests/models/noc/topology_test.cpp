// Networks that are not plain grids: the built-in ones, network files, and graphs from C++.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>
#include <tactus/noc/interconnect.hpp>

#include "models/noc/mesh.hpp"
#include "routing/shortest_paths.hpp"
#include "support/property.hpp"
#include "support/scratch.hpp"

namespace tactus::test {
namespace {

using noc::Graph;

class EachTopology : public testing::TestWithParam<std::string> {};

TEST_P(EachTopology, DeliversABurstBetweenAllNodesWithNoRingOfChannels) {
  const noc::Config config = mesh("vc_buf_size=2 " + GetParam());
  EXPECT_THAT(find_dependency_cycle(config), IsEmpty());
  noc::Interconnect network{config};
  const std::uint32_t nodes = network.graph().nodes();
  for (std::uint32_t pair = 0; pair < nodes * nodes; ++pair)
    network.inject({.source = pair / nodes, .destination = pair % nodes, .flits = 3});
  // A flit that comes to the wrong node fails the run, as does a deadlock.
  while (network.undelivered() > 0 && network.cycle() < 100'000) network.advance(500);
  EXPECT_EQ(network.undelivered(), 0);
}

TEST_P(EachTopology, GivesTheSameFiguresOnAnyWorkers) {
  const noc::Config config = mesh("injection_rate=0.3 " + GetParam());
  const auto run_on = [&config](unsigned workers) {
    return noc::Simulation{config, {.workers = workers}, {.congestion = true}}.run_cycles(300);
  };
  const noc::Result alone = run_on(1);
  const noc::Result shared = run_on(3);
  EXPECT_GT(alone.figures.packets, 0);
  EXPECT_EQ(shared.figures, alone.figures);
  EXPECT_EQ(shared.congestion, alone.congestion);
}

INSTANTIATE_TEST_SUITE_P(
    BuiltIn, EachTopology,
    testing::Values("topology=fly k=3 n=3", "topology=fattree k=3 n=3 routing_function=anca",
                    "topology=fattree k=5 n=1", "topology=qtree k=2 n=4", "topology=tree4 k=4 n=3",
                    "topology=flatfly k=3 n=2 c=3",
                    "topology=flatfly k=2 n=3 routing_function=valiant",
                    "topology=flatfly k=3 routing_function=adaptive_xyyx",
                    "topology=flatfly k=3 c=4 xr=2 yr=2 routing_function=ugal_xyyx",
                    "topology=flatfly k=2 c=4 xr=2 yr=2 routing_function=ugal_pni",
                    "topology=dragonflynew k=2 n=1 routing_function=ugal",
                    "topology=dragonflynew k=1 n=1", "topology=cmesh k=8x4 routing_function=xy_yx",
                    "topology=cmesh k=2 c=4", "topology=torus k=5 routing_function=valiant",
                    "topology=torus k=6x5 routing_function=dim_order_bal",
                    "topology=torus k=4 n=1 num_vcs=16 routing_function=valiant_ni",
                    "k=4x3 routing_function=adaptive_xy_yx", "k=5x4 link_failures=12 num_vcs=1",
                    "topology=torus k=5 link_failures=9",
                    "topology=fattree k=3 n=3 link_failures=8 num_vcs=2",
                    "k=4x2 routing_function=dim_order_pni"));

TEST(Topologies, ARouterCanHave256Ports) {
  const noc::Config config =
      mesh("topology=fly k=256 n=1 num_vcs=16 sw_allocator=wavefront vc_allocator=islip(2)");
  const noc::Figures figures = noc::Simulation{config, {.workers = 1}}.run_cycles(400).figures;
  EXPECT_EQ(figures.hops, 1);
  EXPECT_NEAR(figures.accepted_flit_rate, 0.1, 0.015);
}

Graph graph_in(const std::string& text) {
  const Scratch files;
  return Graph{
      noc::Config{.topology = noc::Topology::anynet, .network_file = files.write("n.net", text)}};
}

TEST(NetworkFile, GivesALatencyOnlyToTheWayThatItsLineNames) {
  const Graph graph =
      graph_in("# two chiplets\nrouter 1 node 0 3\trouter 0 7\n\nnode 1 router 0 // far\n");
  ASSERT_EQ(graph.routers(), 2);
  EXPECT_EQ(graph.entry_of(0), (Graph::Port{1, 0}));
  EXPECT_EQ(graph.output(1, 0).latency, 3);
  EXPECT_EQ(graph.output(1, 1).latency, 7);
  EXPECT_EQ(graph.output(0, 1).latency, 1);
}

TEST(NetworkFile, AMistakeGetsItsLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"router 0 node 0\nrouter 0 router 2",
       "n.net:2: there is a router 2, but router 1 is missing"},
      {"router 0 node 0\nrouter 0 router 1", "n.net:2: router 1 is missing"},
      {"router 0 node 0 node 2", "n.net:1: there is a node 2, but node 1 is missing"},
      {"router 0 node 0 router 1\nrouter 1 node 0",
       "n.net:2: node 0 is attached twice: here to router 1, and on line 1 to router 0"},
      {"router 0 node 0\nrouter 1 node 1", "n.net:2: node 1 is unreachable"},
      {"router 0 node 0 router", "n.net:1: the line ends where a router's number should be"},
      {"router 0 node 0 router 1 0", "n.net:1: a latency is a whole number from 1 to 10000, not 0"},
      {"router 0 nodes 0", "n.net:1: expected router or node, not nodes"},
      {"node 0 node 1", "n.net:1: node 0 can be joined only to a router"},
      {"router 16384 node 0", "n.net:1: a router's number is a whole number from 0 to 16383"},
      {"router 0 router 1", "n.net: it has no node"}};
  for (const auto& mistake : mistakes)
    EXPECT_THAT(error_of([&] { return graph_in(mistake.first); }), HasSubstr(mistake.second));
}

TEST(NetworkFile, MayHaveSpacesInItsPathAndNoBreakSpacesInIt) {
  const Scratch files;
  const std::array<std::string, 2> settings{
      "topology=anynet",
      "network_file=" + files.write("my nets/#1.net", "router\u00a00 node 0").string()};
  EXPECT_EQ(Graph{noc::read_config({}, settings)}.nodes(), 1);
}

TEST(NetworkFile, IsAlsoLookedForBesideItsConfig) {
  const Scratch files;
  files.write("far/pair.net", "router 0 node 0 node 1 node 2");
  const std::array config{
      files.write("far/pair.cfg", "topology = anynet; network_file = .//pair.net; // beside it")};
  EXPECT_EQ(Graph{noc::read_config(config, {})}.nodes(), 3);
  EXPECT_THAT(error_of([&] {
                return noc::Simulation{noc::read_config(config, words_of("traffic=bitcomp"))};
              }),
              HasSubstr("but there are 3"));
}

RC_GTEST_PROP(ShortestPaths, AreAsShortAsFloydAndWarshallFind, (std::uint64_t seed)) {
  Random random{seed};
  const auto routers = static_cast<std::uint32_t>(from_to(2, 20));
  Graph graph{routers};
  std::vector best(routers, std::vector(routers, 1'000'000));
  for (std::uint32_t link = 1; link < 3 * routers; ++link) {
    const auto one =
        link < routers ? link : static_cast<std::uint32_t>(1 + random.below(routers - 1));
    const auto other = static_cast<std::uint32_t>(random.below(one));
    const int latency = 1 + static_cast<int>(random.below(random.chance(0.8) ? 3 : 10'000));
    graph.link(one, other, latency);
    best[one][other] = best[other][one] = std::min(best[one][other], latency);
  }
  for (std::size_t by = 0; by < routers; ++by) {
    for (std::vector<int>& row : best) {
      for (std::size_t to = 0; to < routers; ++to)
        row[to] = std::min(row[to], row[by] + best[by][to]);
    }
  }
  const noc::ShortestPaths paths{graph};
  for (std::uint32_t from = 1; from < routers; ++from) {
    int length = 0;
    for (std::uint32_t at = from; at != 0;) {
      const Graph::End& end = graph.output(at, paths.port(at, 0));
      length += end.latency;
      at = end.number;
    }
    RC_ASSERT(length == best[from][0]);
  }
}

/// With a node at each `stride`th router.
noc::Plugins ring_of(std::uint32_t routers, std::uint32_t stride = 1) {
  auto graph = std::make_shared<Graph>(routers);
  for (std::uint32_t router = 0; router < routers; ++router)
    graph->link(router, (router + 1) % routers);
  for (std::uint32_t router = 0; router < routers; router += stride) graph->add_node(router);
  return {.graph = graph};
}

TEST(OwnGraph, ARingIsWarnedOfAndItsDeadlockProved) {
  const noc::Config config = mesh("num_vcs=1 vc_buf_size=1 injection_rate=1");
  const noc::Result result =
      noc::Simulation{config, {.workers = 1}, {.plugins = ring_of(7)}}.run_cycles(3000);
  EXPECT_THAT(result.report.warnings, ElementsAre(HasSubstr("the routing can deadlock")));
  EXPECT_EQ(result.figures.verdict, noc::Verdict::deadlocked);
  std::set<std::uint32_t> routers;
  for (const noc::Channel& channel : result.figures.blocked_cycle) routers.insert(channel.router);
  EXPECT_EQ(routers.size(), 7);
  EXPECT_EQ(find_dependency_cycle(config, ring_of(7)).size(), 7);
  // No packet passes a node's router in these.
  EXPECT_THAT(find_dependency_cycle(config, ring_of(3)), IsEmpty());
  EXPECT_THAT(find_dependency_cycle(config, ring_of(9, 3)), IsEmpty());
}

TEST(OwnGraph, ADeadlockIsProvedOnAnySubnetAndInSharedBuffers) {
  for (const std::string buffers :
       {"subnets=2 vc_buf_size=1", "buffer_policy=dynamic buf_size=3",
        "buffer_policy=feedback buf_size=4", "vc_buf_size=1 packet_size=1 vc_busy_when_full=1"}) {
    const noc::Figures figures =
        noc::Simulation{
            mesh("num_vcs=1 injection_rate=1 " + buffers), {.workers = 1}, {.plugins = ring_of(9)}}
            .run_cycles(3000)
            .figures;
    EXPECT_EQ(figures.verdict, noc::Verdict::deadlocked) << buffers;
    EXPECT_GE(figures.blocked_cycle.size(), 9) << buffers;
  }
}

TEST(OwnGraph, TheDrainWaitsForLongLinks) {
  auto far = std::make_shared<Graph>(2);
  far->link(0, 1, 3000);
  far->add_node(0);
  far->add_node(1);
  const noc::Config config =
      mesh("vc_buf_size=1000 sample_period=100 max_samples=3 latency_thres=-1");
  EXPECT_GT(
      (noc::Simulation{config, {}, {.plugins = {.graph = far}}}.run().figures.packet_latencies.max),
      3000);
}

TEST(LinkFailures, TakeOutSoManyLinksByTheirOwnSeed) {
  const auto missing = [](const std::string& settings) {
    const noc::Config config = mesh("k=4 link_failures=5 " + settings);
    const Graph graph{config};
    std::vector<std::pair<std::uint32_t, unsigned>> ports;
    for (std::uint32_t port = 0; port < 16 * 4; ++port) {
      if (noc::Grid{config}.neighbor(port / 4, port % 4) &&
          !graph.output(port / 4, port % 4).is_router())
        ports.emplace_back(port / 4, port % 4);
    }
    return ports;
  };
  EXPECT_EQ(missing("").size(), 10);
  EXPECT_EQ(missing("seed=1"), missing(""));
  EXPECT_NE(missing("fail_seed=1"), missing(""));
  EXPECT_THAT(error_of([] { return Graph{mesh("k=4 link_failures=10")}; }),
              HasSubstr("it can lose 9"));
}

TEST(OwnGraph, TakesARoutingAndATrafficOfItsOwn) {
  for (const bool has_dateline : {false, true}) {
    noc::Plugins plugins = ring_of(6);
    plugins.graph_routing = [has_dateline](const Graph& graph, noc::Head& head,
                                           std::vector<noc::Route>& routes) {
      const Graph::Port exit = graph.exit_of(head.destination);
      const unsigned onward = head.router == 0 ? 0 : 1;
      routes.push_back({exit.router == head.router ? exit.number : onward,
                        has_dateline && head.router < head.source ? 2U : 1U});
    };
    EXPECT_EQ(find_dependency_cycle(mesh(""), plugins).empty(), has_dateline);
    plugins.graph_traffic = [](const Graph& graph, std::uint32_t source, Random&) {
      return (source + graph.nodes() - 1) % graph.nodes();
    };
    EXPECT_EQ((noc::Simulation{mesh("injection_rate=0.02"), {}, {.plugins = plugins}}
                   .run_cycles(500)
                   .figures.hops),
              6);
  }
}

TEST(OwnGraph, AMistakeIsRefusedWithItsCause) {
  Graph graph{2};
  EXPECT_THAT(error_of([&] { graph.link(0, 2); }), HasSubstr("there is no router 2"));
  EXPECT_THAT(error_of([&] { graph.link(0, 1, 0); }), HasSubstr("latency is from 1 to 10000"));
  graph.connect({0, 0}, {1, 0});
  EXPECT_THAT(error_of([&] { graph.connect({0, 0}, {1, 1}); }),
              HasSubstr("the output of port 0 of router 0 is taken"));
  const auto refusal = [&graph](noc::Plugins plugins) {
    plugins.graph = std::make_shared<Graph>(graph);
    return error_of([&] { return noc::Simulation{mesh(""), {}, {.plugins = plugins}}; });
  };
  EXPECT_EQ(refusal({}), "the network has no node");
  graph.add_node(0);
  graph.add_node(1);
  EXPECT_EQ(refusal({}), "no links lead from node 1 to node 0");
  EXPECT_THAT(refusal({.traffic = [](const noc::Grid&, std::uint32_t, Random&) { return 0U; }}),
              HasSubstr("need a grid"));
}

}  // namespace
}  // namespace tactus::test
