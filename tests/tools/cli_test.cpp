// The command line, its JSON and its exit statuses.
#include <tactus/host.hpp>

#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

using nlohmann::json;

TEST(Cli, TheSummaryGivesLatencyThroughputSpeedAndPinning) {
  const Finished run = tactus("noc");
  EXPECT_EQ(run.status, 0);
  EXPECT_EQ(run.err, "");
  for (const char* part : {"8 x 8 mesh, uniform traffic: stable", "packet latency", "throughput",
                           "speed", "pinned to CPU"}) {
    EXPECT_THAT(run.out, HasSubstr(part));
  }
}

TEST(Cli, TheJsonHasEveryPromisedField) {
  const json found = tactus("noc --cycles 300 --json").json();
  for (const std::string& field : std::vector<std::string>{"/setup_seconds",
                                                           "/run_seconds",
                                                           "/transitions",
                                                           "/workers/0/cpu",
                                                           "/messages/sent",
                                                           "/messages/delivered",
                                                           "/messages/pending",
                                                           "/messages/late",
                                                           "/mandatory/released",
                                                           "/mandatory/met",
                                                           "/mandatory/missed",
                                                           "/optional/discarded",
                                                           "/optional/pending",
                                                           "/lateness_ns/p50",
                                                           "/lateness_ns/p99",
                                                           "/lateness_ns/p999",
                                                           "/lateness_ns/max",
                                                           "/noc/packet_latency",
                                                           "/noc/network_latency",
                                                           "/noc/offered_flit_rate",
                                                           "/noc/accepted_flit_rate",
                                                           "/noc/hops",
                                                           "/noc/flits_injected",
                                                           "/noc/flits_ejected",
                                                           "/noc/flits_in_flight"}) {
    EXPECT_TRUE(found.at(json::json_pointer{field}).is_number()) << field;
  }
  EXPECT_EQ(found["format"], 1);
  EXPECT_EQ(found["mode"], "logical");
  EXPECT_EQ(found["stop_reason"], "until");
  EXPECT_EQ(found["noc"]["verdict"], "stable");
  EXPECT_EQ(found["noc"]["cycles"], 300);
}

TEST(Cli, TheSeedFlagAndTheSeedSettingAreOne) {
  const auto noc = [](const std::string& seed) {
    return tactus("noc --cycles 300 --json " + seed).json()["noc"];
  };
  EXPECT_EQ(noc("seed=5"), noc("seed=9 --seed 5"));
  EXPECT_NE(noc("seed=5")["packet_latency"], noc("")["packet_latency"]);
}

TEST(Cli, EightWorkersStayInsideAOneCpuMaskAndGiveTheSameFigures) {
  const unsigned cpu = describe_host().cpus.back();
  const json crowded =
      tactus("noc --cycles 2000 --json --workers 8", "taskset -c " + std::to_string(cpu)).json();
  ASSERT_EQ(crowded["workers"].size(), 8);
  for (const json& worker : crowded["workers"]) {
    EXPECT_EQ(worker["cpu"], cpu);
    EXPECT_EQ(worker["pinned"], true);
  }
  EXPECT_EQ(crowded["noc"], tactus("noc --cycles 2000 --json --workers 1").json()["noc"]);
}

TEST(Cli, BadUsageOrInputExitsWith2AndSaysWhy) {
  for (const auto& [arguments, cause] : std::vector<std::pair<std::string, std::string>>{
           {"noc topology=torus num_vcs=1", "num_vcs must be at least 2"},
           {"noc k=6 traffic=bitcomp --json", "there are 36"},
           {"noc absent.cfg", "absent.cfg: cannot be read"},
           {"noc --window 200", "--window"},
           {"noc --workers -1", "--workers"},
           {"noc --cpus 3-1", "--cpus"},
           {"noc --cpus 60000", "CPU 60000"},
           {"noc --mode fast", "--mode"},
           {"noc --cycle-time 0s", "cycle time"},
           {"example tetris", "tetris"},
           {"example", "devstone"},
           {"", "noc"}}) {
    const Finished run = tactus(arguments);
    EXPECT_EQ(run.status, 2) << arguments;
    EXPECT_EQ(run.out, "") << arguments;
    EXPECT_THAT(run.err, HasSubstr(cause));
  }
}

TEST(Cli, OutputThatCannotBeWrittenExitsWith1) {
  EXPECT_EQ(tactus("noc --cycles 10", "", ">/dev/full").status, 1);
}

TEST(Cli, AnInterruptedRunStillGivesItsResults) {
  for (const char* command :
       {"noc --cycles 1000000000", "example gpt --until 1000s --period 900s"}) {
    const Finished run = interrupted_tactus(std::string{command} + " --json");
    EXPECT_EQ(run.status, 130);
    EXPECT_EQ(run.json()["stop_reason"], "interrupted");
  }
}

TEST(Cli, TheExamplesRun) {
  const json gpt = tactus("example gpt --until 30ms --json").json();
  EXPECT_EQ(gpt["mode"], "realtime");
  EXPECT_EQ(gpt["gpt"]["generated"], 29);
  EXPECT_EQ(gpt["gpt"]["solved"], 9);
  EXPECT_EQ(tactus("example devstone --type HI --width 10 --depth 5 --json")
                .json()["devstone"]["internals"],
            181);
  EXPECT_GT(tactus("example phold --models 100 --until 1ms --json").json()["phold"]["events"],
            8000);
}

TEST(Cli, HostListsTheUsableCpusAndSuggestsAWindow) {
  const json host = tactus("host --json").json()["host"];
  EXPECT_EQ(host["cpus"], describe_host().cpus);
  EXPECT_GT(host["suggested_window_ns"], host["wake_up_ns"]["p99"]);
}

}  // namespace
}  // namespace tactus::test
