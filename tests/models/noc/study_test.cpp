// Sweeps, congestion, and the network under deadlines.
#include <tactus/noc/study.hpp>

#include "models/noc/mesh.hpp"

namespace tactus::test {
namespace {

TEST(Sweep, EachPointIsWhatARunOfItsOwnGives) {
  const noc::Config config = mesh("k=4 sample_period=500");
  std::size_t told = 0;
  const auto points =
      noc::sweep(config, std::array{0.3, 0.1, 0.95},
                 {.options = {.workers = 3},
                  .on_progress = [&](std::size_t done, std::size_t) { told = done; }});
  ASSERT_EQ(points.size(), 3U);
  EXPECT_EQ(told, 3U);
  EXPECT_EQ(points[1],
            (noc::Point{0.3, figures_of(mesh("k=4 sample_period=500 injection_rate=0.3"))}));
  EXPECT_EQ(noc::saturation_of(points).last_stable, points[1]);
  EXPECT_THAT(error_of([&] { return noc::sweep(config, std::array{0.1, 5.0}); }),
              HasSubstr("injection_rate = 5"));
}

TEST(Sweep, FindsTheRateThatFillsTheBottleneck) {
  // Sixteen nodes share the one link to the hotspot.
  const noc::Config config = mesh("k=4 traffic=hotspot(5) latency_thres=300");
  const auto points = noc::sweep_to_saturation(config);
  const noc::Saturation saturation = noc::saturation_of(points);
  const double stable = saturation.last_stable.value_or(noc::Point{}).injection_rate;
  EXPECT_NEAR(stable, 1.0 / 16, 0.05 / 16);
  EXPECT_NEAR(saturation.first_unstable.value_or(noc::Point{}).injection_rate, stable,
              0.021 * stable);
  EXPECT_GE(
      std::ranges::count_if(
          points, [stable](const noc::Point& point) { return point.injection_rate < stable; }),
      8);
}

TEST(Sweep, OneThatIsStoppedKeepsThePointsThatWereDone) {
  const std::stop_source stop;
  const noc::Study study{.options = {.workers = 1},
                         .cycles = 100,
                         .stop = stop.get_token(),
                         .on_progress = [&stop](std::size_t, std::size_t) { stop.request_stop(); }};
  EXPECT_EQ(noc::sweep(mesh(""), std::array{0.1, 0.2}, study).size(), 1U);
}

TEST(Congestion, LinksCarryWhatThePatternPutsOnThem) {
  const noc::Result result = noc::Simulation{
      mesh("k=4 n=1 traffic=hotspot(3) injection_rate=0.2"),
      {},
      {.congestion = true}}.run();
  for (unsigned router = 0; router < 3; ++router) {
    EXPECT_NEAR(result.congestion[router].utilization[0], 0.2 * (router + 1), 0.015);
    EXPECT_EQ(result.congestion[router].utilization[1], 0);
  }
  EXPECT_NEAR(result.congestion[3].utilization[2], 4 * result.figures.accepted_flit_rate, 1e-3);
}

TEST(Congestion, OccupancyObeysLittlesLawAndEachStallHasItsCause) {
  const auto load_of = [](const std::string& overrides) {
    return noc::Simulation{mesh("k=2 n=1 " + overrides), {}, {.congestion = true}}
        .run_cycles(40'000)
        .congestion[0];
  };
  // A flit that nothing hinders is buffered for its routing and its channel's allocation.
  const noc::RouterLoad light = load_of("traffic=neighbor packet_size=1 injection_rate=0.05");
  EXPECT_NEAR(light.occupancy, 2 * (light.utilization[0] + light.utilization[2]), 0.002);
  EXPECT_EQ(light.coverage, 1);

  const noc::Stalls short_buffers =
      load_of("traffic=neighbor vc_buf_size=1 packet_size=50 num_vcs=1 credit_delay=5").stalls;
  EXPECT_GT(short_buffers.credit, 0);
  EXPECT_EQ(short_buffers.crossbar, 0);
  const noc::Stalls one_channel = load_of("traffic=hotspot(0) num_vcs=1 injection_rate=1").stalls;
  EXPECT_GT(one_channel.channel, 0.5);
  EXPECT_EQ(one_channel.crossbar, 0);
  EXPECT_GT(load_of("traffic=hotspot(0) num_vcs=16 injection_rate=1").stalls.crossbar, 0.5);
}

noc::Result paced(Duration cycle_time, Admission admission) {
  const noc::Setup setup{
      .congestion = true, .cycle_time = cycle_time, .router_wcet = 1us, .sample_wcet = 2us};
  return noc::Simulation{
      mesh("k=4 injection_rate=0.4"),
      {.mode = Mode::predict, .workers = 2, .window = infinity, .admission = admission},
      setup}
      .run_cycles(500);
}

TEST(Deadlines, SamplesAreShedFirstAndNoPacketsFateChanges) {
  const noc::Result logical =
      noc::Simulation{mesh("k=4 injection_rate=0.4"), {}, {.congestion = true}}.run_cycles(500);
  // Each worker has eight routers: 8 us of cycles, and 16 us of samples.
  const noc::Result roomy = paced(30us, Admission::guarded);
  EXPECT_EQ(roomy.report.optional.discarded, 0U);
  EXPECT_EQ(roomy.congestion, logical.congestion);

  const noc::Result tight = paced(13us, Admission::guarded);
  EXPECT_EQ(tight.report.mandatory.missed, 0U);
  EXPECT_GT(tight.report.optional.discarded, tight.report.optional.met);
  EXPECT_GT(tight.report.optional.met, 500U);
  EXPECT_EQ(tight.figures, logical.figures);
  EXPECT_EQ(tight.congestion[5].utilization, logical.congestion[5].utilization);

  const noc::Result unguarded = paced(13us, Admission::off);
  EXPECT_GT(missed_share(unguarded), 0.9);
  EXPECT_EQ(unguarded.figures, logical.figures);
}

TEST(Deadlines, TheShortestCycleIsWhatTheRoutersCost) {
  const noc::Study study{.options = {.mode = Mode::predict, .workers = 1, .window = infinity},
                         .setup = {.router_wcet = 1us},
                         .cycles = 300};
  const noc::Pacing pacing = noc::find_cycle_time(mesh("k=4 injection_rate=0.9"), study);
  EXPECT_GE(pacing.cycle_time, 16us);
  EXPECT_LE(pacing.cycle_time, 17'600ns);
  EXPECT_EQ(pacing.paced.figures, pacing.logical.figures);
}

TEST(Verdict, IsUndecidedUntilTheRunShowsOne) {
  const auto after_cycles = [](const char* settings, int cycles) {
    return noc::Simulation{mesh(settings)}.run_cycles(cycles).figures.verdict;
  };
  EXPECT_EQ(after_cycles("injection_rate=0", 1000), noc::Verdict::undecided);
  EXPECT_EQ(after_cycles("injection_rate=0.05", 50), noc::Verdict::undecided);
  EXPECT_EQ(after_cycles("injection_rate=0.05", 2000), noc::Verdict::stable);
  for (const int cycles : {10, 30, 100, 300, 1000})
    EXPECT_NE(after_cycles("injection_rate=0.9", cycles), noc::Verdict::stable) << cycles;

  const auto points = sweep_to_saturation(mesh(""), {.cycles = 30});
  EXPECT_EQ(saturation_of(points).last_stable.has_value(), false);
}

}  // namespace
}  // namespace tactus::test
