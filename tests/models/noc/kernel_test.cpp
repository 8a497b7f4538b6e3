// The vector kernel against the scalar one: the same figures, to the last bit.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <map>
#include <tactus/noc/interconnect.hpp>

#include "models/noc/mesh.hpp"
#include "models/noc/random_networks.hpp"
#include "network/tile_network.hpp"
#include "support/property.hpp"
#include "support/ranks.hpp"
#include "support/scratch.hpp"

namespace tactus::test {
namespace {

using noc::Kernel;

noc::Setup on_any_instructions(noc::Setup setup) {
  setup.kernel = Kernel::vector;
  setup.instructions = *rc::gen::elementOf(noc::instruction_sets());
  return setup;
}

/// Fewer for a large network, which the scalar kernel takes long over.
std::int64_t cycles_for(const noc::Config& config) {
  return std::clamp<std::int64_t>(12'000 / noc::Grid{config}.routers(), 60, 500);
}

TEST(Kernels, GiveTheSameFiguresOnAnyWorkersAndInstructions) {
  std::map<noc::Verdict, int> verdicts;
  EXPECT_TRUE(check_in_full([&verdicts] {
    const std::string settings = random_settings();
    RC_LOG() << settings;
    const noc::Config config = mesh(settings);
    const bool congestion = one_in(2);
    noc::Simulation scalar{
        config, {.workers = 1}, {.congestion = congestion, .kernel = Kernel::scalar}};
    noc::Simulation vector{config, on_any_workers(),
                           on_any_instructions({.congestion = congestion})};
    for (const std::int64_t cycles : {std::int64_t{from_to(0, 30)}, cycles_for(config)}) {
      const noc::Result expected = scalar.run_cycles(cycles);
      const noc::Result found = vector.run_cycles(cycles);
      RC_ASSERT(found.figures == expected.figures);
      RC_ASSERT(found.congestion == expected.congestion);
      ++verdicts[found.figures.verdict];
    }
  }));
  EXPECT_GT(verdicts[noc::Verdict::saturated], 20);
}

TEST(Kernels, ProveTheSameDeadlocks) {
  int deadlocks = 0;
  EXPECT_TRUE(check_in_full([&deadlocks] {
    // With an odd number of channels, a torus's two classes share one.
    const std::string settings = fmt::format(
        "{} topology=torus routing_function=dor c=1 {} num_vcs=3 use_read_write=0 vc_buf_size={} "
        "packet_size={} wait_for_tail_credit={} traffic=uniform injection_process=bernoulli "
        "injection_rate=1",
        random_settings(), one_of("n=1 k=16", "n=1 k=29", "n=2 k=16x2"), from_to(1, 4),
        from_to(1, 2), one_in(4) ? 1 : 0);
    RC_LOG() << settings;
    const auto run = [config = mesh(settings)](const Options& options, const noc::Setup& setup) {
      return noc::Simulation{config, options, setup}.run_cycles(1000);
    };
    const noc::Result expected =
        run({.workers = 1}, {.congestion = true, .kernel = Kernel::scalar});
    const bool congestion = one_in(2);
    const noc::Result found =
        run(on_any_workers(), on_any_instructions({.congestion = congestion}));
    RC_ASSERT(found.figures == expected.figures);
    RC_ASSERT(!congestion || found.congestion == expected.congestion);
    deadlocks += found.figures.verdict == noc::Verdict::deadlocked ? 1 : 0;
  }));
  EXPECT_GT(deadlocks, 3);
}

RC_GTEST_PROP(Kernels, RunTheSameExperimentAndListTheSamePackets, ()) {
  const std::string settings =
      fmt::format("{} sample_period=40 max_samples=5 warmup_periods=2 sim_type={}",
                  random_settings(), one_of("latency", "throughput"));
  RC_LOG() << settings;
  const noc::Config config = mesh(settings);
  RC_PRE(noc::Grid{config}.nodes() <= 40U);
  const auto run = [&config](const Options& options, noc::Setup setup) {
    std::vector<noc::TracedPacket> packets;
    setup.congestion = true;
    setup.on_packet = [&packets](const noc::TracedPacket& packet) { packets.push_back(packet); };
    const noc::Result result = noc::Simulation{config, options, setup}.run();
    return std::tuple{result.figures, result.congestion, packets};
  };
  RC_ASSERT(run(on_any_workers(), on_any_instructions({})) ==
            run({.workers = 1}, {.kernel = Kernel::scalar}));
}

RC_GTEST_PROP(Kernels, GiveTheSameFiguresOnAnyRanks, ()) {
  const std::string settings = random_settings();
  RC_LOG() << settings;
  const noc::Config config = mesh(settings);
  const std::int64_t cycles = std::min<std::int64_t>(cycles_for(config), 80);
  const noc::Result expected =
      noc::Simulation{config, {.workers = 1}, {.congestion = true, .kernel = Kernel::scalar}}
          .run_cycles(cycles);
  // The ranks need not have the same processor.
  const std::array setups{on_any_instructions({.congestion = true}),
                          on_any_instructions({.congestion = true})};
  const auto workers = static_cast<unsigned>(from_to(0, 2));
  for (const noc::Result& found :
       Switchboard{static_cast<unsigned>(from_to(2, 3))}.run([&](Cluster& cluster) {
         return noc::Simulation{
             config, {.workers = workers, .cluster = &cluster}, setups.at(cluster.rank() % 2)}
             .run_cycles(cycles);
       })) {
    RC_ASSERT(found.figures == expected.figures);
    RC_ASSERT(found.congestion == expected.congestion);
  }
}

/// Mostly short, so that a long one finds others under way.
noc::Packet random_packet(Random& random, std::uint32_t nodes, std::uint64_t tag) {
  return {static_cast<std::uint32_t>(random.below(nodes)),
          static_cast<std::uint32_t>(random.below(nodes)),
          1 + static_cast<int>(random.below(random.chance(0.03) ? 300 : 5)), tag,
          static_cast<noc::PacketType>(random.below(5))};
}

RC_GTEST_PROP(Kernels, DeliverAHostsPacketsInTheSameCyclesAndOrder, (std::uint64_t seed)) {
  const std::string settings = random_settings();
  RC_LOG() << settings;
  const noc::Config config = mesh(settings);
  const bool background = one_in(3);
  noc::Interconnect scalar{config, {.background = background, .kernel = Kernel::scalar}};
  noc::Interconnect vector{config,
                           {.background = background,
                            .workers = on_any_workers().workers,
                            .kernel = Kernel::vector,
                            .instructions = on_any_instructions({}).instructions}};
  Random random{seed};
  for (std::uint64_t tag = 0; scalar.cycle() < cycles_for(config);) {
    for (std::uint64_t count = random.below(8); count > 0; --count) {
      const noc::Packet packet = random_packet(random, scalar.grid().nodes(), tag++);
      scalar.inject(packet);
      vector.inject(packet);
    }
    const auto cycles = static_cast<std::int64_t>(random.below(random.chance(0.1) ? 40 : 3));
    RC_ASSERT(std::ranges::equal(vector.advance(cycles), scalar.advance(cycles)));
    RC_ASSERT(vector.queued(0) == scalar.queued(0));
  }
  RC_ASSERT(vector.result().figures == scalar.result().figures);
}

RC_GTEST_PROP(Kernels, PlayATraceAlike, (std::uint64_t seed)) {
  const std::string settings = random_settings() + " include_queuing=1";
  RC_LOG() << settings;
  const noc::Config config = mesh(settings);
  RC_PRE(noc::Grid{config}.nodes() <= 200U);
  Random random{seed};
  std::ostringstream text;
  noc::TraceWriter writer{text};
  std::int64_t cycle = 0;
  for (std::uint64_t number = 0; number < 40; ++number) {
    const noc::Packet packet = random_packet(random, noc::Grid{config}.nodes(), number);
    cycle += static_cast<std::int64_t>(random.below(random.chance(0.05) ? 10'000'000 : 3));
    writer.write(
        {cycle, packet.source, packet.destination, packet.flits,
         number > 0 && random.chance(0.3) ? std::optional{random.below(number)} : std::nullopt,
         packet.type});
  }
  writer.finish();
  const Scratch files;
  const noc::Setup setup{
      .congestion = true, .packets = files.write("t.csv", text.str()), .kernel = Kernel::scalar};
  const noc::Result expected = noc::Simulation{config, {.workers = 1}, setup}.run();
  const noc::Result found =
      noc::Simulation{config, on_any_workers(), on_any_instructions(setup)}.run();
  RC_ASSERT(found.figures == expected.figures);
  RC_ASSERT(found.congestion == expected.congestion);
}

TEST(Kernels, AgreeAtTheLimitsOfTheirSettings) {
  const auto expect_agreement = [](const std::string& settings, std::int64_t cycles = 30'000) {
    const auto run = [&](Kernel kernel) {
      return noc::Simulation{mesh(settings), {.workers = 1}, {.kernel = kernel}}
          .run_cycles(cycles)
          .figures;
    };
    const noc::Figures figures = run(Kernel::vector);
    EXPECT_GT(figures.packets, 0U) << settings;
    EXPECT_EQ(figures, run(Kernel::scalar)) << settings;
  };
  expect_agreement("k=2 packet_size=65535 vc_buf_size=65535 traffic=hotspot(0) injection_rate=0.9",
                   200'000);
  expect_agreement(
      "k=3 sw_alloc_delay=100 st_prepare_delay=100 st_final_delay=100 credit_delay=100 "
      "injection_rate=0.02");
  expect_agreement("k=3 routing_delay=1000 vc_alloc_delay=700 injection_rate=0.005");
  expect_agreement("k=2 injection_rate=0.0003");
  expect_agreement(
      "k=2 n=3 c=2 num_vcs=16 input_speedup=16 sw_allocator=islip(8) injection_rate=0.02");
}

TEST(Kernels, SeedsKeepTheFiguresOfTheFirstRelease) {
  for (const Kernel kernel : {Kernel::scalar, Kernel::vector}) {
    const auto sums = [kernel](const std::string& settings) {
      const noc::Figures figures =
          noc::Simulation{mesh(settings), {}, {.kernel = kernel}}.run_cycles(1000).figures;
      return std::pair{figures.flits_ejected,
                       std::llround(figures.packet_latency * static_cast<double>(figures.packets))};
    };
    EXPECT_EQ(sums("seed=3"), std::pair(std::uint64_t{5921}, 54762LL));
    EXPECT_EQ(sums("injection_rate=0.5 routing_function=xy_yx sw_allocator=islip"),
              std::pair(std::uint64_t{24677}, 721387LL));
    EXPECT_EQ(sums("topology=torus k=5 use_read_write=1 input_speedup=2"),
              std::pair(std::uint64_t{2497}, 55800LL));
  }
}

TEST(Kernels, WhatTilesCannotServeRunsOnRoutersOrIsRefused) {
  for (const char* settings :
       {"routing_function=valiant", "vc_allocator=wavefront", "sw_allocator=rr_wavefront",
        "speculative=1", "hold_switch_for_packet=1", "num_vcs=17", "k=2 n=4", "credit_delay=101"}) {
    const noc::KernelChoice choice = noc::choose_kernel(mesh(settings));
    EXPECT_EQ(choice.name, Kernel::scalar) << settings;
    EXPECT_EQ(error_of([&] {
                return noc::choose_kernel(mesh(settings), {}, {.kernel = Kernel::vector});
              }),
              "the vector kernel cannot serve, since " + choice.reason);
  }
}

TEST(Kernels, AskingForTheRuntimeKeepsTheTraceAndAStop) {
  const Scratch files;
  const noc::Setup setup{.packets = files.write("t.csv", "0,0,1,1\n5,1,0,1\n")};
  noc::Simulation played{mesh(""), {}, setup};
  std::ignore = played.runtime();
  const noc::Result result = played.run();
  EXPECT_EQ(result.kernel.name, Kernel::scalar);
  EXPECT_EQ(result.figures.packets, 2U);

  noc::Simulation stopped{mesh("")};
  stopped.stop();
  std::ignore = stopped.runtime();
  EXPECT_EQ(stopped.run().report.stop_reason, StopReason::stopped);
}

TEST(Kernels, OneRankAloneMayAskForTheRuntime) {
  const noc::Figures expected = noc::Simulation{mesh("k=4")}.run_cycles(100).figures;
  EXPECT_THAT(Switchboard{2}.run([](Cluster& cluster) {
    noc::Simulation simulation{mesh("k=4"), {.cluster = &cluster}};
    if (cluster.rank() == 0) std::ignore = simulation.runtime();
    return simulation.run_cycles(100).figures;
  }),
              testing::Each(expected));
}

TEST(Tiles, SleepWhileTheyHaveNothingToDo) {
  const noc::Result result =
      noc::Simulation{mesh("k=32 injection_rate=1e-9"), {.workers = 2}}.run_cycles(100'000'000);
  EXPECT_GT(result.figures.packets, 5U);
  EXPECT_LT(result.report.transitions, 500 * result.figures.packets);
}

TEST(Tiles, ShedTheirSamplesFirstAndNoPacketsFateChanges) {
  const Options options{.mode = Mode::predict, .workers = 1, .window = infinity};
  // The costs are a tile's here, which `Simulation` would not allow.
  const auto run = [&options](Duration sample_wcet) {
    const noc::Setup setup{
        .congestion = true, .cycle_time = 10us, .router_wcet = 4us, .sample_wcet = sample_wcet};
    noc::TileNetwork network{mesh("k=4 injection_rate=0.4"), setup, options,
                             noc::supported_pipelines().front(), 1};
    const Report report = Runtime{network, options}.run_for(5ms);
    EXPECT_EQ(report.mandatory.missed, 0U);
    EXPECT_EQ(report.mandatory.met, 500U);
    return std::pair{report.optional, network.congestion(500).at(5)};
  };
  const auto [all, whole] = run(2us);
  EXPECT_EQ(std::pair(all.met, whole.coverage), std::pair(std::uint64_t{500}, 1.0));
  const auto [few, thin] = run(7us);
  EXPECT_GT(few.discarded, 400U);
  EXPECT_DOUBLE_EQ(thin.coverage, static_cast<double>(few.met) / 500);
  EXPECT_EQ(thin.utilization, whole.utilization);
}

TEST(Tiles, LoseNoFlitOrCreditEvenWhenMessagesAreLate) {
  std::uint64_t late = 0;
  EXPECT_TRUE(rc::check([&late] {
    // One flit to a buffer, so that a credit which is lost or doubled shows.
    const noc::Config config =
        mesh(random_settings() + " topology=mesh routing_function=dor c=1 n=2 k=4 vc_buf_size=1");
    const Options options{.mode = Mode::predict, .workers = 3, .window = 2us};
    noc::TileNetwork network{config,
                             {.congestion = one_in(2), .cycle_time = 1us},
                             options,
                             noc::supported_pipelines().front(),
                             3};
    add_on(1, network, "hog", after(50us).wcet(20us)).on_internal = [&network] {
      return network.orders().generate ? after(50us).wcet(20us) : passive();
    };
    Runtime runtime{network, options};
    runtime.run_for(200us);
    network.orders().generate = false;
    const Report report = runtime.run_for(1s);
    RC_ASSERT(report.stop_reason == StopReason::quiescent);
    late += report.messages.late;
    const noc::Tally tally = network.read(0).front().tally;
    RC_ASSERT(tally.flits_ejected == tally.flits_injected);
    RC_ASSERT(tally.all.packets == tally.packets_started);
  }));
  EXPECT_GT(late, 300U);
}

}  // namespace
}  // namespace tactus::test
