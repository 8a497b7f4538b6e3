// Timing and verdicts.
#include "models/noc/mesh.hpp"

namespace tactus::test {
namespace {

TEST(Network, RealTimeGivesTheLogicalFigures) {
  const auto run_in = [](Mode mode) {
    return noc::Simulation{
        mesh(""), {.mode = mode, .workers = 2, .window = infinity}, {.cycle_time = 20us}}
        .run_cycles(2000);
  };
  const noc::Result real = run_in(Mode::realtime);
  EXPECT_TRUE(real.report.faithful());
  EXPECT_EQ(real.figures, run_in(Mode::logical).figures);
}

TEST(Network, AnUnhinderedPacketTakesTheSumOfThePipelineDelays) {
  // Two nodes send to each other, and so through two routers and over three links.
  const auto latency = [](const std::string& overrides) {
    return figures_of(mesh("k=2 n=1 traffic=neighbor packet_size=1 injection_rate_uses_flits=0 "
                           "injection_rate=0.0005 " +
                           overrides))
        .network_latency;
  };
  EXPECT_EQ(latency(""), 2 + (2 * 5));
  EXPECT_EQ(latency("packet_size=4"), 12 + 3);
  EXPECT_EQ(latency("routing_delay=0"), 12 - 2);
  EXPECT_EQ(latency("vc_alloc_delay=3 sw_alloc_delay=2"), 12 + (2 * 3));
  EXPECT_EQ(latency("st_prepare_delay=2"), 12 + (2 * 2));
  EXPECT_EQ(latency("topology=torus"), 12 + 1);
  EXPECT_EQ(latency("speculative=1"), 12 - 2);
  EXPECT_EQ(latency("speculative=1 sw_alloc_delay=2"), 12);
  EXPECT_EQ(latency("speculative=1 vc_alloc_delay=3"), 12 + 2);
}

TEST(Verdict, AFullLoadIsSaturatedAfterOnePeriodWithNoMoreInFlightThanTheBuffersHold) {
  const noc::Figures figures = figures_of(mesh("injection_rate=1.0"));
  EXPECT_EQ(figures.verdict, noc::Verdict::saturated);
  EXPECT_THAT(figures.reason, HasSubstr("latency_thres"));
  EXPECT_EQ(figures.cycles, 5000);
  EXPECT_LE(figures.flits_in_flight, 64 * 5 * 4 * 8);
}

TEST(Verdict, WithoutALatencyThresholdTheDrainIsStillBounded) {
  const noc::Figures figures = figures_of(
      mesh("k=4 injection_rate=4 packet_size=4 latency_thres=-1 sample_period=200 max_samples=4"));
  EXPECT_EQ(figures.verdict, noc::Verdict::saturated);
  EXPECT_THAT(figures.reason, HasSubstr("after a drain of"));
}

TEST(Verdict, ARingWhoseChannelClassesOverlapCanDeadlock) {
  const std::string ring =
      "topology=torus k=17 n=1 packet_size=1 injection_rate=1 sim_type=throughput ";
  EXPECT_EQ(figures_of(mesh(ring + "num_vcs=3")).verdict, noc::Verdict::deadlocked);
  EXPECT_EQ(figures_of(mesh(ring + "num_vcs=2")).verdict, noc::Verdict::saturated);
}

TEST(Verdict, RepliesThatPileUpAreSaturationToo) {
  const noc::Config config = mesh(
      "k=4 use_read_write=1 write_fraction=0 read_reply_size=8 traffic=hotspot(5) "
      "injection_rate=0.2");
  EXPECT_EQ(noc::Simulation{config}.run_cycles(3000).figures.verdict, noc::Verdict::saturated);
}

TEST(Network, AMeshOf128By128GivesTheSameFiguresOnTwoWorkers) {
  const auto figures_on = [](unsigned workers) {
    return noc::Simulation{mesh("k=128 injection_rate=0.01"), {.workers = workers}}
        .run_cycles(60)
        .figures;
  };
  const noc::Figures figures = figures_on(2);
  EXPECT_GT(figures.flits_ejected, 0U);
  EXPECT_EQ(figures, figures_on(1));
}

TEST(Verdict, AnIdleNetworkShowsNothingAndCostsNothing) {
  const noc::Result result = noc::Simulation{mesh("injection_rate=0"), {}}.run();
  EXPECT_EQ(result.figures.verdict, noc::Verdict::undecided);
  EXPECT_EQ(result.report.transitions, 0);
}

}  // namespace
}  // namespace tactus::test
