// Rates, patterns, and the statistics that are taken of them.
#include <numeric>
#include <set>

#include "models/noc/mesh.hpp"

namespace tactus::test {
namespace {

std::vector<noc::TracedPacket> packets_of(const std::string& overrides, std::int64_t cycles) {
  std::vector<noc::TracedPacket> packets;
  const noc::Setup setup{
      .on_packet = [&packets](const noc::TracedPacket& packet) { packets.push_back(packet); }};
  std::ignore = noc::Simulation{mesh(overrides), {.workers = 1}, setup}.run_cycles(cycles);
  return packets;
}

TEST(Workload, BelowSaturationTheInjectedRateIsTheRequestedOneInBothUnits) {
  // Each with its flits for a packet.
  const std::vector<std::pair<std::string, double>> workloads{
      {"", 4},
      {"packet_size={{1,8}} packet_size_rate={{3,1}}", 2.75},
      {"injection_process=on_off burst_alpha=0.1 burst_beta=0.2", 4},
      {"injection_process=on_off({-1,0.3,0.6})", 4},
      {"injection_process=on_off burst_alpha=0.04 burst_beta=-1 burst_r1=0.5", 4},
      {"num_vcs=16 use_read_write=1 write_fraction=0.25 read_reply_size=4 write_request_size=2",
       4.5}};
  for (const auto& [workload, flits] : workloads) {
    for (const bool in_flits : {true, false}) {
      noc::Config config = mesh("k=4 " + workload);
      config.injection_rate_uses_flits = in_flits;
      config.injection_rate = in_flits ? 0.06 * flits : 0.06;
      // 58,000 packets have a standard error of 0.4%, and of 0.6% in bursts.
      const noc::Figures figures =
          noc::Simulation{config, {.workers = 1}}.run_cycles(60'000).figures;
      EXPECT_NEAR(figures.injected_packet_rate, 0.06, 0.06 * 0.02) << workload;
      EXPECT_NEAR(figures.injected_flit_rate, 0.06 * flits, 0.06 * flits * 0.02) << workload;
      EXPECT_DOUBLE_EQ(figures.offered_flit_rate, 0.06 * flits) << workload;
    }
  }
}

TEST(Workload, BurstsLastAsLongAsTheirChanceOfEndingSays) {
  const auto packets = packets_of(
      "k=1 packet_size=1 injection_process=on_off({-1,0.1,1}) injection_rate=0.2", 200'000);
  double bursts = 1;
  for (std::size_t i = 1; i < packets.size(); ++i)
    bursts += packets[i].cycle > packets[i - 1].cycle + 1 ? 1 : 0;
  EXPECT_NEAR(static_cast<double>(packets.size()) / bursts, 10, 0.5);
}

TEST(Workload, ARandomPermutationIsOneAndDependsOnItsOwnSeed) {
  const auto pairs_of = [](const std::string& seeds) {
    std::set<std::pair<std::uint32_t, std::uint32_t>> pairs;
    for (const noc::TracedPacket& packet : packets_of("k=3x5 " + seeds, 1000))
      pairs.emplace(packet.destination, packet.source);
    return pairs;
  };
  const auto pairs = pairs_of("traffic=randperm perm_seed=3");
  ASSERT_EQ(pairs.size(), 15U);
  for (std::uint32_t node = 0; const auto& [destination, source] : pairs)
    EXPECT_EQ(destination, node++);
  EXPECT_EQ(pairs_of("traffic=randperm(3) seed=9"), pairs);
  EXPECT_NE(pairs_of("traffic=randperm(4)"), pairs);
}

TEST(Workload, HotspotsGetTheirShares) {
  const auto packets = packets_of("traffic=hotspot({{5,9},{1,3}}) injection_rate=0.01", 40'000);
  const auto share_of = [&packets](std::uint32_t node) {
    return static_cast<double>(std::ranges::count(packets, node, &noc::TracedPacket::destination)) /
           static_cast<double>(packets.size());
  };
  EXPECT_NEAR(share_of(5), 0.25, 0.02);
  EXPECT_DOUBLE_EQ(share_of(5) + share_of(9), 1);
}

TEST(Shape, UniformTrafficCrossesARectangleInTheHopsThatGeometryGives) {
  const auto distance = [](double side) { return (side * side - 1) / (3 * side); };
  for (const char* routing : {"dor", "xy_yx", "full_adapt", "romm"}) {
    const noc::Figures figures =
        figures_of(mesh(std::string{"k=9x2 c=3 injection_rate=0.03 routing_function="} + routing));
    EXPECT_NEAR(figures.hops, 1 + distance(9) + distance(2), 0.06) << routing;
  }
}

TEST(Routing, AdaptingCarriesATransposeThatDimensionOrderCannot) {
  const std::string load =
      "traffic=transpose injection_rate=0.22 sample_period=2000 routing_function=";
  EXPECT_EQ(figures_of(mesh(load + "min_adapt")).verdict, noc::Verdict::saturated);
  EXPECT_EQ(figures_of(mesh(load + "full_adapt")).verdict, noc::Verdict::stable);
}

TEST(Statistics, AnIntervalHoldsTheTrueMeanAboutNineteenTimesInTwenty) {
  std::vector<noc::Figures> runs;
  noc::Config config = mesh("k=3 injection_rate=0.45 sample_period=1000 max_samples=4");
  for (config.seed = 0; config.seed < 200; ++config.seed) runs.push_back(figures_of(config));
  using F = noc::Figures;
  for (const auto& [mean, error] :
       {std::pair{&F::packet_latency, &F::packet_latency_ci},
        std::pair{&F::network_latency, &F::network_latency_ci}, std::pair{&F::hops, &F::hops_ci},
        std::pair{&F::accepted_flit_rate, &F::accepted_flit_rate_ci}}) {
    double truth = 0;
    for (const F& run : runs) truth += run.*mean / 200;
    int held = 0;
    for (const F& run : runs) held += std::abs(run.*mean - truth) <= run.*error ? 1 : 0;
    // 190, give or take three standard deviations.
    EXPECT_NEAR(held, 190, 9);
  }
}

}  // namespace
}  // namespace tactus::test
