// The network's studies, traces and congestion on the command line.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

TEST(NocCommand, ASweepGivesATableCsvAndJson) {
  const Scratch files;
  const std::string sweep = "noc k=4 sample_period=500 --sweep 0.2:1:0.4 ";
  const Finished table = tactus(sweep + "--csv " + files.path("s.csv").string());
  EXPECT_THAT(table.out, HasSubstr("between 0.6 and 1"));
  EXPECT_THAT(contents(files.path("s.csv")),
              testing::ContainsRegex(
                  "^injection_rate,verdict,.*\n0.2,stable,.*\n0.6,stable,.*\n1.0,saturated,"));
  const auto found = tactus(sweep + "--json --workers 1").json()["sweep"];
  EXPECT_EQ(found["saturation"]["last_stable"], 0.6);
  EXPECT_GT(found["points"][0]["packet_latency_ci"], 0);
  EXPECT_EQ(found, tactus(sweep + "--json --workers 3").json()["sweep"]);
  for (const char* wrong :
       {"--sweep 0.5:0.1:0.1", "--sweep 1:9:1", "--sweep auto --mode realtime", "--csv x"})
    EXPECT_EQ(tactus(std::string{"noc "} + wrong).status, 2) << wrong;
}

TEST(NocCommand, AnInterruptedSweepSaysSo) {
  const Finished run = interrupted_tactus("noc --sweep auto --cycles 1000000000 --json");
  EXPECT_EQ(run.status, 130);
  EXPECT_EQ(run.json()["stop_reason"], "interrupted");
}

TEST(NocCommand, ATraceIsWrittenPlayedFromAFileOrAPipeAndRefusedIfCut) {
  const Scratch files;
  const std::string trace = files.path("t.csv").string();
  const auto original = tactus("noc --cycles 300 --json --write-packets " + trace).json()["noc"];
  const auto played = tactus("noc --json --packets " + trace).json()["noc"];
  EXPECT_GE(played["flits_ejected"], original["flits_injected"]);
  EXPECT_EQ(played["flits_in_flight"], 0);
  EXPECT_EQ(tactus("noc --json --packets /dev/stdin", "cat " + trace + " |").json()["noc"], played);

  const Finished cut =
      tactus("noc --packets " + files.write("cut.csv", contents(trace).substr(0, 66)).string());
  EXPECT_EQ(cut.status, 2);
  EXPECT_THAT(cut.err, HasSubstr("cut.csv:3: the last line is cut short"));
}

TEST(NocCommand, CongestionAndADeadlockAreShown) {
  const std::string hotspot = "noc k=4 'traffic=hotspot(5)' injection_rate=0.05 --congestion";
  EXPECT_THAT(tactus(hotspot).out,
              testing::ContainsRegex("busiest links +[0-9.]+% from router 5 \\(1, 1\\) to node 5"));
  EXPECT_EQ(tactus(hotspot + " --json").json()["congestion"]["links"].size(), 48U + 16);
  const Finished ring =
      tactus("noc topology=torus k=17 n=1 num_vcs=3 packet_size=1 injection_rate=1");
  EXPECT_THAT(ring.out, HasSubstr("waits for"));
  EXPECT_THAT(ring.err, HasSubstr("can deadlock"));
}

TEST(NocCommand, SaysWhichKernelRanAndWhyIfItWasTheScalarOne) {
  const Scratch files;
  const auto run = [](const std::string& flags) { return tactus("noc --cycles 200 " + flags); };
  const auto usual = run("--json").json();
  EXPECT_EQ(usual["kernel"]["name"], "vector");
  EXPECT_THAT(run("").out,
              HasSubstr("vector, with " + usual["kernel"]["instructions"].get<std::string>()));
  EXPECT_EQ(run("--json --kernel scalar").json()["noc"], usual["noc"]);
  EXPECT_EQ(run("--json --mode predict --report " + files.path("r.html").string()).json()["kernel"],
            usual["kernel"]);
  EXPECT_EQ(run("--json --sweep 0.1").json()["kernel"], usual["kernel"]);

  for (const auto& [flags, reason] : std::vector<std::pair<std::string, std::string>>{
           {"speculative=1", "speculative = 1"},
           {"--sweep 0.1 num_vcs=17", "num_vcs = 17"},
           {"--mode predict --router-wcet 1us", "declared costs"},
           {"--graph " + files.path("g.dot").string(), "--graph"}}) {
    EXPECT_THAT(run(flags).out, testing::ContainsRegex("kernel +scalar, since .*" + reason));
    const Finished refused = run(flags + " --kernel vector");
    EXPECT_EQ(refused.status, 2) << flags;
    EXPECT_THAT(refused.err, testing::ContainsRegex("cannot serve, since .*" + reason));
  }
  EXPECT_THAT(contents(files.path("g.dot")), HasSubstr("router[63]"));
  EXPECT_THAT(run("--instructions MMX").err, HasSubstr("\"MMX\" cannot be had on this processor"));
}

TEST(NocCommand, ACycleTimeIsFoundAndAMissCanFailTheRun) {
  const std::string predicted =
      "noc k=2 injection_rate=0.9 --cycles 200 --mode predict --router-wcet 5us --json ";
  const auto pacing = tactus(predicted + "--find-cycle-time").json()["pacing"];
  EXPECT_EQ(pacing["cycle_time_ns"], 20'000);
  EXPECT_EQ(pacing["same_figures"], true);
  EXPECT_EQ(tactus(predicted + "--cycle-time 20us --fail-on-miss").status, 0);
  EXPECT_EQ(tactus(predicted + "--cycle-time 15us --fail-on-miss").status, 3);
}

}  // namespace
}  // namespace tactus::test
