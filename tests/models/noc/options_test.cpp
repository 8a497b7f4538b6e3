// Speed-ups, subnets, classes, priorities, shared buffers and batches, in any combination.
#include <fmt/format.h>

#include <map>
#include <tactus/noc/study.hpp>

#include "models/noc/mesh.hpp"
#include "models/noc/random_networks.hpp"
#include "support/property.hpp"

namespace tactus::test {
namespace {

struct Logged {
  noc::Result result;
  std::vector<noc::ArrivedPacket> packets;
};

Logged logged_run(const noc::Config& config, const Options& options = {.workers = 1}) {
  Logged logged;
  const noc::Setup setup{
      .statistics = true,
      .on_arrival =
          [&logged](const noc::ArrivedPacket& packet) { logged.packets.push_back(packet); },
      .paths = true};
  logged.result = noc::Simulation{config, options, setup}.run();
  return logged;
}

RC_GTEST_PROP(RouterOptions, ABatchArrivesWholeAndTheSameOnAnyWorkers, ()) {
  const noc::Config config = random_batch();
  const auto [result, packets] = logged_run(config);
  const noc::Graph graph{config};
  RC_ASSERT(result.figures.verdict == noc::Verdict::stable);
  RC_ASSERT(result.figures.time_to_finish == static_cast<double>(packets.back().arrived + 1));
  RC_ASSERT(packets.size() == result.figures.packets);
  RC_ASSERT(packets.size() >= 12U * graph.nodes());

  std::uint64_t flits = 0;
  for (const noc::ArrivedPacket& packet : packets) {
    flits += static_cast<unsigned>(packet.flits);
    RC_ASSERT(packet.path.size() == packet.hops);
    RC_ASSERT(packet.path.front() == graph.entry_of(packet.source).router);
    RC_ASSERT(packet.path.back() == graph.exit_of(packet.destination).router);
  }
  RC_ASSERT(flits == result.figures.flits_injected);
  RC_ASSERT(flits == result.figures.flits_ejected);

  const Logged shared = logged_run(
      config,
      {.mode = *rc::gen::element(Mode::logical, Mode::predict), .workers = 3, .window = infinity});
  RC_ASSERT(shared.result.runs == result.runs);
  RC_ASSERT(shared.packets == packets);
}

RC_GTEST_PROP(RouterOptions, AFullNetworkIsNeverCalledDeadlocked, ()) {
  noc::Config config = random_batch();
  config.batch_size = 1000;
  config.max_outstanding_requests = 0;
  noc::Simulation simulation{config, {.workers = 1}};
  for (int look = 0; look < 10; ++look)
    RC_ASSERT(simulation.run_cycles(13).figures.verdict != noc::Verdict::deadlocked);
}

TEST(Batch, KeepsToItsLimitOfOutstandingPackets) {
  std::map<std::uint32_t, std::int64_t> free_from;
  for (const noc::ArrivedPacket& packet :
       logged_run(mesh("k=3 sim_type=batch batch_size=20 max_outstanding_requests=1")).packets) {
    EXPECT_EQ(packet.injected, free_from[packet.source]);
    free_from[packet.source] = packet.arrived + 1;
  }
  EXPECT_EQ(free_from.size(), 9);
}

TEST(Batch, RunForSomeCyclesSaysWhetherItHasFinished) {
  const noc::Config config = mesh("k=3 sim_type=batch batch_size=20");
  noc::Simulation simulation{config, {.workers = 1}};
  EXPECT_EQ(simulation.run_cycles(60).figures.reason, "it had not finished");
  EXPECT_EQ(simulation.run_cycles(1000).figures.time_to_finish, figures_of(config).cycles);
}

TEST(Terminals, GiveAdmissionControlNothingToWarnOf) {
  for (const char* traffic : {"k=3", "k=3 traffic=hotspot(4) injection_rate=0.05"}) {
    noc::Simulation simulation{mesh(traffic),
                               {.mode = Mode::predict, .workers = 1},
                               {.congestion = true, .router_wcet = 1us}};
    EXPECT_THAT(simulation.run_cycles(400).report.warnings, IsEmpty());
  }
}

TEST(Subnets, CarryEachTypeOnItsOwn) {
  const noc::Config config = mesh(
      "k=3 subnets=2 use_read_write=1 read_reply_subnet=1 write_request_subnet=1 sim_type=batch "
      "batch_size=9");
  for (const noc::ArrivedPacket& packet : logged_run(config).packets)
    EXPECT_EQ(packet.subnet == 1, packet.type == noc::PacketType::read_reply ||
                                      packet.type == noc::PacketType::write_request);
}

TEST(Classes, HaveFiguresOfTheirOwnAndKeepTheirProportionsInASweep) {
  const noc::Config config = mesh(
      "k=4 classes=2 injection_rate={0.1,0.4} priority=class class_priority={1,0} "
      "sample_period=1000");
  const noc::Result result = noc::Simulation{config, {.workers = 1}}.run();
  EXPECT_LT(result.classes[0].packet_latency, 0.9 * result.classes[1].packet_latency);
  EXPECT_NEAR(result.classes[1].accepted_flit_rate, 0.4, 0.012);
  EXPECT_EQ(result.figures.packets, result.classes[0].packets + result.classes[1].packets);
  EXPECT_DOUBLE_EQ(
      sweep(config, std::array{0.02}, {.cycles = 100}).front().figures.offered_flit_rate, 0.1);
}

TEST(SimCount, GivesTheMeansOfRunsThatDifferAndStopsAtOneThatIsAbandoned) {
  noc::Config config = mesh("k=3 sample_period=200 sim_count=3");
  const noc::Result result = noc::Simulation{config, {.workers = 1}}.run();
  ASSERT_EQ(result.runs.size(), 3);
  const auto latency = [&result](std::size_t run) {
    return result.runs[run].figures.packet_latency;
  };
  EXPECT_NE(latency(1), latency(2));
  EXPECT_DOUBLE_EQ(result.figures.packet_latency, (latency(0) + latency(1) + latency(2)) / 3);
  config.sim_count = 1;
  EXPECT_EQ(figures_of(config), result.runs[0].figures);

  const noc::Result cut =
      noc::Simulation{mesh("k=3 sim_count=3 latency_thres=5"), {.workers = 1}}.run();
  ASSERT_EQ(cut.runs.size(), 1);
  EXPECT_TRUE(cut.runs[0].was_abandoned);
}

}  // namespace
}  // namespace tactus::test
