// The network inside a host simulator, and with a user's own routing and traffic.
#include <tactus/noc/interconnect.hpp>

#include "models/noc/mesh.hpp"

namespace tactus::test {
namespace {

TEST(Interconnect, DeliversAPacketInTheCallThatRunsItsLastCycle) {
  noc::Interconnect network{mesh("")};
  network.advance(5);
  network.inject({.source = 0, .destination = 1, .flits = 4, .tag = 77});
  network.inject({.source = 0, .destination = 0, .tag = 78});
  EXPECT_EQ(network.queued(0), 2U);
  EXPECT_THAT(network.advance(), IsEmpty());
  EXPECT_EQ(network.queued(0), 1U);

  std::vector<noc::Delivery> deliveries;
  while (network.undelivered() > 0) {
    for (const noc::Delivery& delivery : network.advance()) {
      EXPECT_EQ(delivery.arrived, network.cycle() - 1);
      deliveries.push_back(delivery);
    }
  }
  ASSERT_EQ(deliveries.size(), 2U);
  EXPECT_EQ(deliveries[0].packet.tag, 78U);
  EXPECT_EQ(deliveries[0].injected, 9);
  EXPECT_EQ(deliveries[1], (noc::Delivery{{0, 1, 4, 77}, 5, 5, 20, 2}));
  EXPECT_EQ(network.result().figures.flits_ejected, 5U);
  EXPECT_EQ(error_of([&] { network.inject({.destination = 64}); }),
            "there is no node 64; the last is 63");
  EXPECT_THAT(error_of([&] { network.inject({.flits = 0}); }), HasSubstr("1 to 65535 flits"));
}

TEST(Interconnect, GivesTheSameDeliveriesHoweverItIsAdvancedAndItsPercentilesAreTheirs) {
  const auto deliveries_by = [](std::int64_t stride, unsigned workers) {
    noc::Interconnect network{mesh("routing_function=full_adapt"), {.workers = workers}};
    Random random{1};
    std::vector<noc::Delivery> deliveries;
    for (std::uint64_t tag = 0; network.cycle() < 2000;
         std::ranges::copy(network.advance(stride), std::back_inserter(deliveries))) {
      for (int i = 0; i < 200 && network.cycle() % 100 == 0 && network.cycle() < 1000; ++i)
        network.inject({static_cast<std::uint32_t>(random.below(64)),
                        static_cast<std::uint32_t>(random.below(64)), 5, tag++});
    }
    return std::pair{deliveries, network.result().figures};
  };
  const auto [deliveries, figures] = deliveries_by(1, 1);
  ASSERT_EQ(deliveries.size(), 2000U);
  EXPECT_EQ(deliveries_by(100, 3), std::pair(deliveries, figures));

  std::vector<std::uint32_t> latencies;
  latencies.reserve(deliveries.size());
  for (const noc::Delivery& delivery : deliveries)
    latencies.push_back(static_cast<std::uint32_t>(delivery.arrived - delivery.created));
  std::ranges::sort(latencies);
  EXPECT_EQ(figures.packet_latencies,
            (noc::Percentiles{latencies[999], latencies[1799], latencies[1979], latencies[1997],
                              latencies[1999]}));
}

TEST(Interconnect, RunsTheConfigsTrafficOnlyIfAskedTo) {
  for (const bool background : {false, true}) {
    noc::Interconnect network{mesh(""), {.background = background}};
    EXPECT_THAT(network.advance(200), IsEmpty());
    EXPECT_EQ(network.result().figures.packets > 0, background);
  }
}

/// Round a 2 x 2 mesh, always the same way and on any channel.
void clockwise(const noc::Grid& grid, noc::Head& head, std::vector<noc::Route>& routes) {
  const std::array<unsigned, 4> onward{noc::Grid::port(0, true), noc::Grid::port(1, true),
                                       noc::Grid::port(1, false), noc::Grid::port(0, false)};
  routes.push_back(
      {head.router == head.destination ? grid.port_of(head.destination) : onward.at(head.router),
       head.vcs});
}

TEST(Plugins, ReplaceTheRoutingAndTheTraffic) {
  const auto backwards = [](const noc::Grid&, std::uint32_t source, Random&) {
    return std::array{2U, 0U, 3U, 1U}.at(source);
  };
  const noc::Result result =
      noc::Simulation{mesh("k=2"), {}, {.plugins = {clockwise, backwards}}}.run();
  EXPECT_EQ(result.figures.hops, 4);
}

TEST(Plugins, ADeadlockThatOneCausesIsReportedWithItsCycle) {
  const noc::Config config = mesh("k=2 num_vcs=1 vc_buf_size=2 packet_size=8 injection_rate=1");
  noc::Figures figures = noc::Simulation{config, {}, {.plugins = {clockwise, {}}}}.run().figures;
  ASSERT_EQ(figures.verdict, noc::Verdict::deadlocked);
  // A packet that is still leaving its source can hold a link, and so be part of the cycle.
  std::erase_if(figures.blocked_cycle,
                [](const noc::Channel& channel) { return channel.port == 4; });
  EXPECT_THAT(figures.blocked_cycle,
              testing::UnorderedElementsAre(noc::Channel{1, 1, 0}, noc::Channel{3, 3, 0},
                                            noc::Channel{2, 0, 0}, noc::Channel{0, 2, 0}));
  for (std::size_t i = 0; i < 4; ++i) {
    const noc::Channel& next = figures.blocked_cycle.at((i + 1) % 4);
    EXPECT_EQ(noc::Grid{config}.neighbor(next.router, next.port), figures.blocked_cycle[i].router);
  }
}

TEST(Interconnect, ThrowsRatherThanLetItsHostWaitOnADeadlock) {
  noc::Interconnect network{mesh("k=2 num_vcs=1 vc_buf_size=2"), {.plugins = {clockwise, {}}}};
  for (std::uint32_t node = 0; node < 4; ++node) network.inject({node, 3 - node, 50});
  const auto wait_for_all = [&network] {
    while (network.undelivered() > 0) network.advance();
  };
  EXPECT_THAT(error_of<Error>(wait_for_all), HasSubstr("the network is deadlocked"));
  EXPECT_EQ(network.result().figures.verdict, noc::Verdict::deadlocked);
}

TEST(Interconnect, APacketsTypeChoosesItsChannelsAndBringsNoReply) {
  std::vector<noc::VcMask> allowed;
  const auto note = [&allowed](const noc::Grid& grid, noc::Head& head,
                               std::vector<noc::Route>& routes) {
    allowed.push_back(head.vcs);
    clockwise(grid, head, routes);
  };
  noc::Interconnect network{mesh("k=2 use_read_write=1"), {.plugins = {note, {}}}};
  for (const auto type :
       {noc::PacketType::any, noc::PacketType::write_request, noc::PacketType::read_reply})
    network.inject({.type = type});
  EXPECT_EQ(network.advance(100).size(), 3U);
  EXPECT_THAT(allowed, ElementsAre(0b0011, 0b0011, 0b1100));
}

TEST(Plugins, AWrongAnswerFailsTheRunWithItsCause) {
  const auto failure_of = [](const noc::Plugins& plugins) {
    return error_of<RunError>([&] {
      return noc::Simulation{mesh("k=2 traffic=bitcomp"), {}, {.plugins = plugins}}.run();
    });
  };
  const auto always = [](const std::vector<noc::Route>& answer) {
    return noc::Plugins{[answer](const noc::Grid&, noc::Head&, std::vector<noc::Route>& routes) {
                          routes = answer;
                        },
                        {}};
  };
  EXPECT_THAT(failure_of(always({})), HasSubstr("no route"));
  EXPECT_THAT(failure_of(always({{0, 1}})), HasSubstr("at the edge of the mesh"));
  EXPECT_THAT(failure_of(always({{4, 1}})), HasSubstr("the port of another node"));
  EXPECT_THAT(failure_of(always({{5, 1}})), HasSubstr("a port that does not exist"));
  EXPECT_THAT(failure_of(always({{0, 16}})), HasSubstr("one that does not exist"));
  EXPECT_THAT(failure_of({{}, [](const noc::Grid&, std::uint32_t, Random&) { return 4U; }}),
              HasSubstr("gave node 4"));
}

}  // namespace
}  // namespace tactus::test
