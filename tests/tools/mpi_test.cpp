// --cluster under a real mpirun, with all ranks on this host.
#include <fmt/format.h>

#include <tactus/host.hpp>

#include "support/peer.hpp"
#include "support/support.hpp"
#include "tools/listening.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

using nlohmann::json;

/// A hang fails the test, with the status 124.
constexpr std::string_view launcher = "timeout 200 mpirun";
constexpr std::string_view on_cluster = " --cluster --patience inf";

Finished on_ranks(int ranks, const std::string& arguments, const std::string& after = "") {
  return tactus(arguments + std::string{on_cluster}, fmt::format("{} -n {}", launcher, ranks),
                after);
}

Finished on_two(const std::string& first, const std::string& second) {
  return shell(fmt::format("{0} -n 1 '{1}' {2}{4} : -n 1 '{1}' {3}{4}", launcher, TACTUS_PROGRAM,
                           first, second, on_cluster));
}

json results_of(const Finished& run) {
  json results = run.json();
  for (const char* key : {"workers", "ranks", "setup_seconds", "run_seconds", "warnings"})
    results.erase(key);
  // The number of tiles goes by the ranks, and so does what the runtime counts of them.
  if (results.contains("kernel") && results["kernel"]["name"] == "vector") {
    for (const char* key : {"kernel", "transitions", "messages", "mandatory", "stop_reason"})
      results.erase(key);
  }
  return results;
}

class SameOnAnyRanks : public testing::TestWithParam<std::string> {};

TEST_P(SameOnAnyRanks, AsInOneProcess) {
  const json alone = results_of(tactus(GetParam() + " --json"));
  for (const int ranks : {1, 2, 4}) {
    const Finished run = on_ranks(ranks, GetParam() + " --json");
    EXPECT_EQ(results_of(run), alone) << ranks;
    EXPECT_EQ(run.json()["ranks"].size(), ranks);
    EXPECT_THAT(run.err, testing::Not(HasSubstr("it will send nothing")));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Mpi, SameOnAnyRanks,
    testing::Values(
        "noc k=6 sample_period=300 --congestion",
        "noc k=6 sample_period=300 --congestion --kernel scalar",
        "noc topology=torus k=17 n=1 num_vcs=3 packet_size=1 injection_rate=1 --kernel scalar",
        "noc topology=torus k=17 n=1 num_vcs=3 packet_size=1 injection_rate=1",
        "noc topology=cmesh routing_function=dor_no_express k=3 c=4 "
        "injection_rate=0.05 --cycles 300 --workers 2",
        "noc topology=fly k=3 n=3 subnets=2 classes=2 --cycles 300 --congestion",
        "noc k=4 internal_speedup=1.5 buffer_policy=shared sw_allocator=pim link_energy=1 "
        "sim_type=batch batch_size=9 sim_count=2",
        "noc topology=fattree k=3 n=3 routing_function=anca --cycles 300 --congestion",
        "example devstone --type HO --width 12 --depth 12",
        "example phold --models 200 --until 200us",
        "example life --width 200 --height 300 --until 9s", "example fire --width 150 --height 300",
        "example building --mode logical --faults --until 400s"));

std::string random_model_file(std::uint64_t seed) {
  Random random{seed};
  std::string text;
  for (int model = 0; model < 7; ++model) {
    text += fmt::format("[models.m{}]\ninitial = 's0'\ncount = {}\nconfluent = '{}-first'\n", model,
                        1 + random.below(3), random.chance(0.5) ? "internal" : "external");
    for (int state = 0; state < 3; ++state) {
      // Only a timer leads to the state that takes no time, so there is no endless loop.
      text += fmt::format(
          "states.s{0} = {{ after = '{1}us', next = 's{2}', emit.out = 'v{0}', on.in = 's{3}' }}\n",
          state, state == 2 ? 0 : 1 + random.below(9), (state + 1) % 3, random.below(2));
    }
  }
  for (int coupling = 0; coupling < 9; ++coupling)
    text += fmt::format("[[couplings]]\nfrom = 'm{}.out'\nto = 'm{}.in'\ndelay = '{}us'\n",
                        random.below(7), random.below(7), random.below(3));
  return text + "[[inputs]]\nat = '20us'\nto = 'm3.in'\n";
}

TEST(Mpi, RandomModelFilesEmitWhatTheyDoInOneProcess) {
  const Scratch files;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const std::string run = fmt::format("run {} --mode logical --until 300us --json --outputs ",
                                        files.write("m.toml", random_model_file(seed)).string());
    const json alone = results_of(tactus(run + files.path("alone.csv").string()));
    for (const int ranks : {1, 2, 4}) {
      EXPECT_EQ(results_of(on_ranks(ranks, run + files.path("ranks.csv").string())), alone);
      EXPECT_EQ(contents(files.path("ranks.csv")), contents(files.path("alone.csv")));
    }
  }
}

TEST(Mpi, TheBuildingKeepsItsWindowsThoughOneClockIsWrong) {
  const std::string building = "example building --until 100s --speed 200 --window inf --json";
  const json report = on_two(building, building + " --clock-offset 50ms --clock-drift 100").json();
  EXPECT_EQ(report["building"], tactus(building + " --mode logical").json()["building"]);
  EXPECT_EQ(report["workers"][1]["models"], 91);
  const json& clock = report["ranks"][1];
  // It has drifted for at least the half second of the run.
  EXPECT_LE(clock["clock_offset_ns"].get<double>() - clock["clock_error_ns"].get<double>(),
            -50.05e6);
}

TEST(Mpi, AGuestReachesTheBuildingThroughTheSecondRankAndTheRecordingReplays) {
  const Scratch files;
  const auto building = [&files](std::string_view tape_flag, const std::string& outputs) {
    return fmt::format(
        "example building --floors 1 --until inf --speed 300 --listen tcp:0 --listen-rank 1 --json "
        "{} {} --outputs {}",
        tape_flag, files.path("tape").string(), files.path(outputs).string());
  };
  // The launcher would take a signal for itself, so a rank gets it.
  const std::string ranks = files.write("pid", "");
  Listening program{
      building("--record", "live.csv") + std::string{on_cluster},
      fmt::format(R"({} -n 2 sh -c 'echo $$ >>{}; exec "$0" "$@"')", launcher, ranks)};
  {
    const Peer guest{SOCK_STREAM, program.port()};
    EXPECT_THAT(program.said(), HasSubstr("rank 1 is listening"));
    guest.say("guest 0 4 26\nschedule 0 5 16,17\nnonsense\n");
    // Its rows reach the disk a buffer at a time.
    EXPECT_TRUE(eventually([&] {
      return shell("grep -rqs floor0_room4,guest_set_point " + files.path("").string()).status == 0;
    }));
  }
  kill(std::stoi(contents(ranks)), SIGINT);
  const Finished live = program.wait();
  EXPECT_EQ(live.json()["building"]["lines"]["received"], 2);
  EXPECT_EQ(live.json()["building"]["lines"]["unparsed"], 1);

  const Finished replay = tactus(building("--replay", "again.csv"));
  ASSERT_EQ(replay.status, 0) << replay.err;
  EXPECT_EQ(replay.json()["building"]["temperatures"], live.json()["building"]["temperatures"]);
  EXPECT_THAT(contents(files.path("again.csv")),
              HasSubstr(",floor0_room4,guest_set_point,26.000\n"));
  EXPECT_EQ(contents(files.path("again.csv")) + "# interrupted,,,\n",
            contents(files.path("live.csv")));
}

TEST(Mpi, JitterIsMeasuredAcrossRanks) {
  const json jitter =
      on_ranks(2, "example jitter --generators 4 --rounds 20 --windows inf --json").json();
  EXPECT_EQ(jitter["ranks"].size(), 2);
  EXPECT_EQ(jitter["jitter"][0]["windows"][0]["complete"], 1);
}

TEST(Mpi, AFailureEndsTheJobAndIsToldOnce) {
  const Scratch files;
  const std::string loop = files.write("m.toml", R"(
models.steady = { initial = "s", worker = 0, states.s = { after = "1ms", next = "s" } }
models.stuck = { initial = "s", worker = 1, states.s = { after = "2ms", next = "t" }, states.t = { after = "0s", next = "t" } })");
  const Finished thrown = on_ranks(3, "run " + loop + " --mode logical --workers 1");
  EXPECT_EQ(thrown.status, 1);
  EXPECT_THAT(thrown.err, testing::MatchesRegex("tactus: [^\n]*model.stuck at 2ms: [^\n]*\n"));

  const Finished unwritable = on_ranks(2, "run " + loop + " --outputs /no/such/folder.csv");
  EXPECT_EQ(unwritable.status, 2);
  EXPECT_THAT(unwritable.err, testing::MatchesRegex("tactus: /no/such/folder.csv[^\n]*\n"));

  const Finished different = on_two("noc injection_rate=0.1", "noc injection_rate=0.2");
  EXPECT_EQ(different.status, 2);
  EXPECT_THAT(different.err, HasSubstr("rank 1 has settings injection_rate=0.2"));
}

/// Sends a signal to the second of two ranks, once it is ready to run.
Finished signalled(std::string_view signal, std::string_view patience) {
  const Scratch files;
  const std::string pid = files.write("pid", "");
  const std::string run =
      fmt::format("'{}' example gpt --until inf --cluster --patience {}", TACTUS_PROGRAM, patience);
  const std::string second = "$(cat " + pid + ")";
  return shell(fmt::format(R"({0} -n 1 {1} : -n 1 sh -c "echo \$\$ >{2}; exec {1}" & {3})"
                           "kill -{4} {5}; wait $!",
                           launcher, run, pid, once_it_watches(second), signal, second));
}

TEST(Mpi, ARankThatIsKilledStoppedOrInterruptedEndsTheJob) {
  const Finished killed = signalled("KILL", "inf");
  EXPECT_THAT(killed.status, testing::Not(testing::AnyOf(0, 124)));
  EXPECT_THAT(killed.out + killed.err, HasSubstr("signal 9"));
  const Finished stopped = signalled("STOP", "2s");
  EXPECT_THAT(stopped.status, testing::Not(testing::AnyOf(0, 124)));
  EXPECT_THAT(stopped.err, HasSubstr("rank 1 has been silent for 2s"));
  const Finished interrupted = signalled("INT", "inf");
  EXPECT_EQ(interrupted.status, 130);
  EXPECT_THAT(interrupted.out, HasSubstr("interrupted"));
}

TEST(Mpi, NoOtherRunLoadsIt) {
  EXPECT_THAT(tactus("noc k=2 --cycles 1", "LD_DEBUG=files").err,
              testing::AllOf(HasSubstr("libhwloc"), testing::Not(HasSubstr("libmpi"))));
}

TEST(Launcher, OfAnotherMpiIsRefused) {
  for (const std::string variable : {"OMPI_COMM_WORLD_SIZE=2", "SLURM_STEP_NUM_TASKS=2"}) {
    const Finished run = tactus("example gpt --mode logical" + std::string{on_cluster}, variable);
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, HasSubstr(variable + ", but MPI finds 1 rank"));
  }
}

TEST(Launcher, ThatBindsARankToTooFewCoresGetsAWarning) {
  const Host host = describe_host();
  if (host.usable_cores() < 2) GTEST_SKIP() << "there is only one core";
  const auto warns = [&host](const std::string& flags) {
    return tactus("example gpt --mode logical" + std::string{on_cluster} + flags,
                  fmt::format("{} -n 1 taskset -c {}", launcher, host.cpus[0]))
               .err.find("it is bound to 1 of") != std::string::npos;
  };
  EXPECT_TRUE(warns(""));
  EXPECT_FALSE(warns(" --workers 1"));
}

}  // namespace
}  // namespace tactus::test
