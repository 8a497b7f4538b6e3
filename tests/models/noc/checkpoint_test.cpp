// A network that is saved and restored gives the figures of one that ran through.
#include "models/noc/random_networks.hpp"
#include "support/checkpoints.hpp"
#include "support/scratch.hpp"

namespace tactus::test {
namespace {

Options on_some_workers() { return {.workers = *rc::gen::element(1U, 2U, 3U)}; }

Checkpoint warmed_up(const noc::Config& config, std::int64_t cycles, noc::Setup setup = {},
                     const Options& options = {}) {
  setup.allows_checkpoints = true;
  noc::Simulation simulation{config, options, setup};
  std::ignore = simulation.run_cycles(cycles);
  return checkpoint_of(bytes_of(simulation.checkpoint()));
}

RC_GTEST_PROP(NetworkCheckpoints, BothKernelsGoOnFromAnyCycle, ()) {
  const std::string settings = random_settings();
  RC_LOG() << settings;
  const noc::Config config = mesh(settings);
  noc::Setup setup{.congestion = one_in(2),
                   .kernel = one_in(2) ? noc::Kernel::scalar : noc::Kernel::vector};
  const int pause = from_to(0, 80);
  const noc::Result expected = noc::Simulation{config, {.workers = 1}, setup}.run_cycles(120);
  setup.restore = warmed_up(config, pause, setup, on_some_workers());
  noc::Simulation restored{config, on_some_workers(), setup};
  RC_ASSERT(restored.cycle() == pause);
  const noc::Result found = restored.run_cycles(120 - pause);
  RC_ASSERT(found.figures == expected.figures);
  RC_ASSERT(found.congestion == expected.congestion);
}

/// Runs through while it saves at intervals, and then again from some of those checkpoints.
bool ends_alike_from_each_interval(const noc::Config& config, noc::Setup setup, std::int64_t cycles,
                                   const Options& options = {}) {
  const noc::Result expected = noc::Simulation{config, {.workers = 1}, setup}.run();
  std::vector<std::string> saved;
  noc::Setup saving = setup;
  saving.checkpoint_cycles = cycles;
  saving.on_checkpoint = [&saved](const Checkpoint& checkpoint) {
    saved.push_back(bytes_of(checkpoint));
  };
  const auto is_expected = [&expected](const noc::Result& found) {
    return found.figures == expected.figures && found.congestion == expected.congestion;
  };
  bool holds = is_expected(noc::Simulation{config, {.workers = 1}, saving}.run()) && !saved.empty();
  for (std::size_t i = 0; i < saved.size(); i += 1 + (saved.size() / 5)) {
    setup.restore = checkpoint_of(saved[i]);
    holds = holds && is_expected(noc::Simulation{config, options, setup}.run());
  }
  return holds;
}

RC_GTEST_PROP(NetworkCheckpoints, EveryOptionOfTheRouterIsSaved, ()) {
  RC_ASSERT(ends_alike_from_each_interval(random_batch(), {.congestion = true, .statistics = true},
                                          from_to(5, 11), on_some_workers()));
}

TEST(NetworkCheckpoints, AnExperimentGoesOnFromAnyOfItsStages) {
  for (const char* settings :
       {"k=4 sample_period=200", "k=4 sample_period=100 injection_rate=0.9",
        "k=4 sample_period=200 sim_type=throughput injection_process=on_off",
        "topology=fattree k=3 n=2 routing_function=anca sample_period=200",
        "topology=dragonflynew k=2 n=1 routing_function=ugal num_vcs=3 sample_period=300",
        "topology=flatfly k=3 n=2 c=1 routing_function=ran_min sample_period=200 classes=2",
        "k=4 routing_function=valiant sample_period=200 injection_rate=0.02 link_energy=1"})
    EXPECT_TRUE(ends_alike_from_each_interval(mesh(settings), {}, 130, {.workers = 2})) << settings;
}

TEST(NetworkCheckpoints, SoDoesEachWorkload) {
  EXPECT_TRUE(ends_alike_from_each_interval(mesh("k=4"),
                                            {.packets = TACTUS_TESTS "/formats/1/packets.csv"}, 7));
  EXPECT_TRUE(ends_alike_from_each_interval(
      mesh("k=8"), {.netrace = {TACTUS_TESTS "/formats/1/miss.tra.bz2"}}, 7));
  for (const auto kind : {noc::Collective::Kind::all_reduce, noc::Collective::Kind::all_to_all,
                          noc::Collective::Kind::broadcast})
    EXPECT_TRUE(
        ends_alike_from_each_interval(mesh("k=3"), {.collective = noc::Collective{kind, 90}}, 13));
}

struct FiniteWorkload {
  std::string settings;
  noc::Setup setup{};
};

/// On each kernel that can play it.
std::vector<FiniteWorkload> finite_workloads() {
  std::vector<FiniteWorkload> all;
  for (const noc::Kernel kernel : {noc::Kernel::scalar, noc::Kernel::automatic}) {
    const std::size_t first = all.size();
    all.push_back({"k=4 sim_type=batch batch_size=10 link_energy=1"});
    all.push_back({"k=2 sim_type=batch batch_size=400"});
    all.push_back({"k=3 sim_type=batch batch_size=20 max_outstanding_requests=2"});
    all.push_back({"k=4", {.packets = TACTUS_TESTS "/formats/1/packets.csv"}});
    all.push_back({"k=8", {.netrace = {TACTUS_TESTS "/formats/1/miss.tra.bz2"}}});
    for (const auto kind : {noc::Collective::Kind::all_reduce, noc::Collective::Kind::all_to_all,
                            noc::Collective::Kind::broadcast})
      all.push_back({"k=3", {.collective = noc::Collective{kind, 90}}});
    for (auto& [settings, setup] : std::span{all}.subspan(first)) {
      setup.kernel = kernel;
      setup.congestion = true;
      setup.statistics = true;
      setup.allows_checkpoints = true;
    }
  }
  return all;
}

void expect_same_findings(const noc::Result& found, const noc::Result& expected) {
  EXPECT_EQ(found.figures, expected.figures);
  EXPECT_EQ(found.runs, expected.runs);
  EXPECT_EQ(found.congestion, expected.congestion);
  EXPECT_EQ(found.energy, expected.energy);
}

TEST(NetworkCheckpoints, AWorkloadThatHadFinishedGivesItsFiguresAgain) {
  for (auto [settings, setup] : finite_workloads()) {
    SCOPED_TRACE(settings);
    noc::Simulation first{mesh(settings), {.workers = 1}, setup};
    const noc::Result expected = first.run();
    const std::int64_t more = 7;
    const noc::Result longer =
        noc::Simulation{mesh(settings), {.workers = 1}, setup}.run_cycles(first.cycle() + more);
    setup.restore = checkpoint_of(bytes_of(first.checkpoint()));
    EXPECT_EQ(noc::Simulation(mesh(settings), {}, setup).run_cycles(more).figures, longer.figures);
    for (int generation = 0; generation < 2; ++generation) {
      noc::Simulation restored{mesh(settings), {.workers = 2}, setup};
      const noc::Result found = restored.run();
      expect_same_findings(found, expected);
      EXPECT_EQ(found.report.now, expected.report.now);
      EXPECT_EQ(restored.cycle(), first.cycle());
      setup.restore = restored.checkpoint();
    }
  }
}

TEST(NetworkCheckpoints, AWorkloadEndsAlikeFromItsMiddleAndFromAroundItsEnd) {
  for (const auto& [settings, setup] : finite_workloads()) {
    const noc::Config config = mesh(settings);
    noc::Simulation whole{config, {.workers = 1}, setup};
    const noc::Result expected = whole.run();
    const std::int64_t end = whole.cycle();
    for (const std::int64_t pause : {end / 7, end / 2, end - 2, end - 1, end, end + 1, end + 300}) {
      SCOPED_TRACE(settings + " from cycle " + std::to_string(pause));
      noc::Setup restoring = setup;
      restoring.restore = warmed_up(config, pause, setup, {.workers = 1});
      expect_same_findings(noc::Simulation{config, {.workers = 1}, restoring}.run(), expected);
    }
  }
}

TEST(NetworkCheckpoints, AWorkloadThatDeadlocksIsGivenUpInTheSameCycle) {
  const noc::Config config = mesh(
      "topology=torus k=17 n=1 packet_size=1 num_vcs=3 injection_rate=1 sim_type=batch "
      "batch_size=200");
  noc::Simulation first{config, {.workers = 1}, {.allows_checkpoints = true}};
  const noc::Result expected = first.run();
  ASSERT_EQ(expected.figures.verdict, noc::Verdict::deadlocked);
  expect_same_findings(noc::Simulation{config, {}, {.restore = first.checkpoint()}}.run(),
                       expected);
  EXPECT_TRUE(ends_alike_from_each_interval(config, {}, 50));
}

TEST(NetworkCheckpoints, ATraceThatHadEndedCannotBeMadeLonger) {
  const Scratch scratch;
  const std::string packets = "cycle,source,destination,flits\n0,0,1,1\n";
  const auto shorter = scratch.write("shorter.csv", packets);
  const auto longer = scratch.write("longer.csv", packets + "900,1,0,1\n");
  const Checkpoint saved = warmed_up(mesh("k=2"), 100, {.packets = shorter});
  EXPECT_THAT(
      error_of([&] { noc::Simulation{mesh("k=2"), {}, {.packets = longer, .restore = saved}}; }),
      HasSubstr("it was saved with another trace"));
}

TEST(NetworkCheckpoints, OneWarmNetworkStartsRunsAtOtherRatesAndSeedsOnEitherKernel) {
  const auto from = [](const Checkpoint& warm, const std::string& settings) {
    return noc::Simulation{mesh(settings), {}, {.restore = warm}}.run_cycles(3000).figures;
  };
  const Checkpoint tiles =
      warmed_up(mesh("injection_rate=0.1"), 500, {.kernel = noc::Kernel::vector});
  const Checkpoint routers =
      warmed_up(mesh("injection_rate=0.1"), 500, {.kernel = noc::Kernel::scalar});
  const noc::Figures faster = from(tiles, "injection_rate=0.2");
  EXPECT_NEAR(faster.accepted_flit_rate, 0.2, 0.01);
  EXPECT_EQ(from(routers, "injection_rate=0.2"), faster);
  const noc::Figures reseeded = from(tiles, "injection_rate=0.1 seed=9");
  EXPECT_NE(reseeded, from(tiles, "injection_rate=0.1 seed=8"));
  EXPECT_EQ(from(routers, "injection_rate=0.1 seed=9"), reseeded);
}

TEST(NetworkCheckpoints, OneOfAnotherNetworkIsRefusedWithTheSetting) {
  const Checkpoint saved = warmed_up(mesh("k=4"), 10);
  const auto refusal = [&saved](const std::string& settings, bool congestion = false) {
    return error_of(
        [&] { noc::Simulation{mesh(settings), {}, {.congestion = congestion, .restore = saved}}; });
  };
  EXPECT_THAT(refusal("k=5"), HasSubstr("it is of another network: its k differs"));
  EXPECT_THAT(refusal("k=4 vc_buf_size=3"), HasSubstr("its vc_buf_size is 8, and not 3"));
  EXPECT_THAT(refusal("k=4", true), HasSubstr("saved without measuring congestion"));
}

}  // namespace
}  // namespace tactus::test
