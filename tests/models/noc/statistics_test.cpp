// What following every flit gives: statistics, the log of packets, and the events that cost energy.
#include <fmt/format.h>

#include "models/noc/mesh.hpp"
#include "support/property.hpp"
#include "support/scratch.hpp"

namespace tactus::test {
namespace {

RC_GTEST_PROP(FlitStatistics, AreTheSameOnBothKernelsAndAgreeWithTheFigures, ()) {
  const noc::Config config = mesh(fmt::format(
      "{} vc_buf_size={} packet_size={} injection_rate={} sample_period=60 max_samples=3 "
      "pair_stats=1 link_cycle_energy=1",
      one_of("k=3", "topology=torus k=4x3", "k=2 c=3", "k=3 use_read_write=1 read_reply_size=3"),
      from_to(1, 6), one_of("1", "{{1,7}}"), one_of("0.1", "0.9")));
  const auto run = [&config](noc::Kernel kernel, unsigned workers) {
    std::vector<noc::ArrivedPacket> packets;
    const auto log = [&packets](const noc::ArrivedPacket& packet) { packets.push_back(packet); };
    noc::Result result =
        noc::Simulation{
            config, {.workers = workers}, {.kernel = kernel, .statistics = true, .on_arrival = log}}
            .run();
    return std::tuple{result.runs.front(), result.energy, packets};
  };
  const auto on_routers = run(noc::Kernel::scalar, 1);
  RC_ASSERT(run(noc::Kernel::vector, static_cast<unsigned>(from_to(1, 2))) == on_routers);

  const noc::Figures& figures = std::get<noc::Run>(on_routers).figures;
  const noc::Statistics& it = std::get<noc::Run>(on_routers).statistics.at(0);
  RC_ASSERT(figures == figures_of(config));
  RC_ASSERT(it.packet_latency.mean() == figures.packet_latency);
  RC_ASSERT(it.packet_latency.max == figures.packet_latencies.max);
  RC_ASSERT(it.flit_latency.max <= it.network_latency.max);
  std::uint64_t accepted = 0;
  for (const noc::NodeCounts& node : it.nodes) accepted += node.accepted_flits;
  RC_ASSERT(static_cast<double>(accepted) / static_cast<double>(it.cycles * std::ssize(it.nodes)) ==
            figures.accepted_flit_rate);
  std::uint64_t paired = 0;
  for (const noc::PairSums& pair : it.pairs) paired += pair.packets;
  RC_ASSERT(paired == figures.packets);
}

noc::Result of_one_packet(const std::string& settings) {
  const Scratch files;
  return noc::Simulation{mesh(settings),
                         {.workers = 1},
                         {.packets = files.write("one.csv", "0,0,2,4"), .statistics = true}}
      .run();
}

TEST(FlitStatistics, AFlitThatWaitsAtItsSourceIsTimedFromWhenItLeft) {
  const noc::Statistics streamed = of_one_packet("").runs[0].statistics[0];
  EXPECT_EQ(streamed.fragmentation.max, 0);
  EXPECT_EQ(streamed.flit_latency.min, streamed.network_latency.max - 3);
  EXPECT_EQ(streamed.flit_latency.max, streamed.flit_latency.min);

  // Each flit must wait for the credit of the one before it.
  const noc::Statistics stalled = of_one_packet("vc_buf_size=1").runs[0].statistics[0];
  EXPECT_EQ(stalled.fragmentation.max, stalled.network_latency.max - streamed.network_latency.max);
  EXPECT_LT(stalled.flit_latency.max, stalled.network_latency.max - 3);
  EXPECT_EQ(stalled.flit_latency.count, 4);
}

TEST(Energy, CountsEachFlitAtEachRouterAndLink) {
  EXPECT_EQ(of_one_packet("").energy, std::nullopt);
  const std::string energies =
      "buffer_write_energy=1 buffer_read_energy=10 crossbar_energy=100 link_energy=1000 "
      "link_cycle_energy=1e4 node_link_energy=1e5 topology=torus ";
  for (const char* network : {"", "subnets=2", "internal_speedup=2"}) {
    // Four flits pass three routers and two links of two cycles.
    const noc::Result result = of_one_packet(energies + network);
    EXPECT_EQ(result.energy, (noc::Energy{result.figures.cycles, 12, 12, 12, 8, 16, 8, 969'332}))
        << network;
  }
}

}  // namespace
}  // namespace tactus::test
