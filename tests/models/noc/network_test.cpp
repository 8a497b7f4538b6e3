// Timing, flow control and verdicts.
#include "network.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "deadlock.hpp"
#include "models/noc/mesh.hpp"

namespace tactus::test {
namespace {

noc::Config random_config() {
  const auto from = [](int least, int most) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
  };
  const auto allocator = [] {
    return *rc::gen::element<std::string>("separable_input_first", "separable_output_first",
                                          "islip", "islip(3)");
  };
  const bool torus = from(0, 1) == 1;
  noc::Config config = mesh(fmt::format(
      "topology={} num_vcs={} traffic={} vc_allocator={} sw_allocator={}", torus ? "torus" : "mesh",
      torus ? *rc::gen::element(2, 4, 16) : *rc::gen::element(1, 2, 3, 64),
      *rc::gen::element<std::string>("uniform", "tornado", "neighbor"), allocator(), allocator()));
  config.n = from(1, 3);
  config.k = from(1, config.n == 3 ? 3 : 5);
  config.vc_buf_size = from(1, 6);
  config.wait_for_tail_credit = from(0, 1) == 1;
  config.input_speedup = from(1, 3);
  config.routing_delay = from(0, 2);
  config.vc_alloc_delay = from(1, 2);
  config.sw_alloc_delay = from(1, 2);
  config.st_final_delay = from(0, 3);
  config.credit_delay = from(0, 2);
  config.packet_size = from(1, 6);
  config.injection_rate = from(1, 10) / 10.0;
  return config;
}

/// Loads a network, lets it drain, and checks that every flit arrived and every credit came back.
Report expect_sound(const noc::Config& config, const Options& options) {
  noc::Network network{config, 1us};
  // Holds up one worker now and then, in predict mode.
  add_on(1, network, "hog", after(50us).wcet(20us)).on_internal = [&network] {
    return network.orders().generate ? after(50us).wcet(20us) : passive();
  };
  Runtime runtime{network, options};
  runtime.run_for(200us);
  RC_ASSERT(noc::count_deadlocked_channels(network) == 0U);
  network.orders().generate = false;
  Report report = runtime.run();

  const noc::Tally tally = network.tally();
  RC_ASSERT(tally.flits_ejected == tally.flits_injected);
  RC_ASSERT(tally.flits_ejected == tally.all.packets * static_cast<unsigned>(config.packet_size));
  RC_ASSERT(tally.all.packets == tally.packets_started);
  const auto expect_all_back = [&](const noc::OutputVcs& outputs, unsigned ports) {
    for (unsigned port = 0; port < ports; ++port)
      RC_ASSERT(outputs.free(port) == network.blueprint().all_vcs);
    for (noc::Lane lane = 0; lane < network.blueprint().lane(ports, 0); ++lane) {
      RC_ASSERT(static_cast<int>(outputs.credits(lane)) == config.vc_buf_size);
    }
  };
  for (const noc::Router* router : network.routers())
    expect_all_back(router->outputs(), network.blueprint().grid.ports());
  for (const noc::Terminal* terminal : network.terminals()) expect_all_back(terminal->outputs(), 1);
  return report;
}

TEST(Network, LosesNoFlitOrCreditEvenWhenMessagesAreLate) {
  std::uint64_t late = 0;
  EXPECT_TRUE(rc::check([&late] {
    const noc::Config config = random_config();
    expect_sound(config, {.workers = 1});
    late +=
        expect_sound(config, {.mode = Mode::predict, .workers = 3, .window = 2us}).messages.late;
  }));
  EXPECT_GT(late, 1000);
}

RC_GTEST_PROP(Network, FiguresDoNotDependOnTheWorkers, ()) {
  const noc::Config config = random_config();
  const auto figures_on = [&config](unsigned workers) {
    return noc::Simulation{config, {.workers = workers}}.run_cycles(150).figures;
  };
  RC_ASSERT(figures_on(*rc::gen::element(2U, 3U, 8U)) == figures_on(1));
}

TEST(Network, RealTimeGivesTheLogicalFigures) {
  const auto run_in = [](Mode mode) {
    return noc::Simulation{mesh(""), {.mode = mode, .workers = 2, .window = infinity}, 20us}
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
      "topology=torus k=16 n=1 packet_size=1 injection_rate=1 sim_type=throughput ";
  EXPECT_EQ(figures_of(mesh(ring + "num_vcs=3")).verdict, noc::Verdict::deadlocked);
  EXPECT_EQ(figures_of(mesh(ring + "num_vcs=2")).verdict, noc::Verdict::saturated);
}

TEST(Verdict, AnIdleNetworkIsStableAndCostsNothing) {
  const noc::Result result = noc::Simulation{mesh("injection_rate=0"), {}}.run();
  EXPECT_EQ(result.figures.verdict, noc::Verdict::stable);
  EXPECT_EQ(result.report.transitions, 0);
}

}  // namespace
}  // namespace tactus::test
