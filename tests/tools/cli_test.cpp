// The command line, its JSON and its exit statuses.
#include <csignal>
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

TEST(Slips, GetTheNearestName) {
  for (const auto& [arguments, hint] : std::vector<std::pair<std::string, std::string>>{
           {"analyse x.toml", "analyse is not a command; did you mean analyze?"},
           {"example phlod", "phlod is not an example; did you mean phold?"},
           {"example zebra", "they are gpt, "},
           {"noc --cycles 5 --jsno", "--jsno is not a flag of noc; did you mean --json?"},
           {"example gpt --worker=2", "did you mean --workers?"},
           {"run -until 1s x.toml", "did you mean --until?"},
           {"noc --report --json", "--report needs a value, and --json is a flag"},
           {"profile " TACTUS_MODELS "/overload.toml --until inf", "would never end"}}) {
    const Finished run = tactus(arguments);
    EXPECT_EQ(run.status, 2) << arguments;
    EXPECT_THAT(run.err, HasSubstr(hint));
  }
}

TEST(Terminal, GetsNoControlCharacterFromAFile) {
  const Scratch files;
  const std::string model = R"([models."a\u001b[31m\n\u009b"]
initial = "s"
states.s = { after = "1ms", deadline = "1ms", wcet = "1us", next = ")";
  const std::string good = files.write("good.toml", model + "s\" }");
  const std::string bad = files.write("bad.toml", model + "t\" }");
  const std::string run = " --mode predict --until 3ms";
  const std::array commands{"run " + good + run, "run " + good + run + " --json", "analyze " + good,
                            "run " + bad};
  for (const std::string& arguments : commands) {
    const Finished shown = tactus(arguments);
    EXPECT_THAT(shown.out + shown.err, HasSubstr("a\\u001b[31m\\"));
    EXPECT_EQ((shown.out + shown.err).find_first_of("\x1b\x9b"), std::string::npos) << arguments;
  }
}

TEST(HangUp, StopsARunAndKeepsItsFilesUnlessItIsIgnored) {
  const Scratch files;
  const std::string run = "run " TACTUS_MODELS "/overload.toml --json --timeline " +
                          files.path("t.csv").string() + " --report " +
                          files.path("r.html").string();
  const std::string hang_up = "& " + once_it_watches("$!") + "kill -HUP $!; wait $!";
  // As a terminal that has gone, /dev/full takes nothing.
  EXPECT_NE(tactus(run, "env --default-signal=HUP", ">/dev/full " + hang_up).status, 128 + SIGHUP);
  EXPECT_THAT(contents(files.path("t.csv")), HasSubstr("# interrupted"));
  EXPECT_THAT(contents(files.path("r.html")), HasSubstr("</html>"));
  EXPECT_EQ(tactus(run + " --until 300ms", "trap '' HUP;", hang_up).json()["stop_reason"], "until");
}

std::vector<std::string> names_in(const Scratch& files) {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator{files.path("")})
    names.push_back(entry.path().filename());
  return names;
}

TEST(Signals, LeaveNoDraftsDuringSetUp) {
  for (const auto& [name, signal] :
       {std::pair{"INT", SIGINT}, {"TERM", SIGTERM}, {"HUP", SIGHUP}}) {
    const Scratch files;
    // It waits for its model to come through the pipe, with its drafts open.
    const Finished run =
        tactus("run model --save s --trace t --report r --log l --timeline last",
               "cd " + files.path("").string() + "; mkfifo model; env --default-signal",
               std::string{"& exec 3>model; kill -"} + name + " $!; wait $!");
    EXPECT_EQ(run.status, 128 + signal);
    EXPECT_THAT(names_in(files), testing::ElementsAre("model"));
  }
}

TEST(Signals, LeaveNoDraftsWhenAPipeBreaks) {
  const Scratch files;
  tactus("example gpt --mode logical --until inf --log /dev/stdout --report r",
         "cd " + files.path("").string() + "; env --default-signal", "| head -1");
  EXPECT_THAT(names_in(files), testing::IsEmpty());
}

class EachOutputFlag : public testing::TestWithParam<std::string> {};

TEST_P(EachOutputFlag, IsWrittenOrRefused) {
  const std::string help = tactus(GetParam() + " --help").out;
  ASSERT_EQ(tactus(GetParam()).status, 0);
  for (const std::string flag :
       {"--csv", "--graph", "--log", "--outputs", "--packet-log", "--record", "--report", "--save",
        "--timeline", "--trace", "--write-packets", "--write-placement"}) {
    if (help.find("  " + flag + ' ') == std::string::npos) continue;
    const Scratch files;
    const Finished run = tactus(GetParam() + ' ' + flag + '=' + files.path("file").string());
    const bool is_refused = run.status == 2 && !run.err.empty();
    EXPECT_EQ(contents(files.path("file")).empty(), is_refused) << flag << ' ' << run.err;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Program, EachOutputFlag,
    testing::Values(
        "noc k=2 --cycles 50", "noc k=2 --cycles 50 --booksim", "noc k=2 --cycles 50 --sweep 0.1",
        "noc k=2 --cycles 20 --find-cycle-time --mode predict --router-wcet 1us",
        "noc k=2 --collective broadcast",
        "run " TACTUS_TESTS "/formats/1/chain.toml --mode predict --until 20ms",
        "run " TACTUS_TESTS "/formats/1/chain.toml --mode logical --until 20ms",
        "profile " TACTUS_TESTS "/formats/1/chain.toml --mode predict --until 20ms --load 1",
        "analyze " TACTUS_TESTS "/formats/1/chain.toml", "example queue --until 1100ms --runs 2",
        "example queue --until 1100ms", "example gpt --mode predict --until 5ms",
        "example autoware --mode predict --until 100ms", "example life --width 9 --height 9",
        "example robot --mode predict --until 1s", "example building --mode predict --until 10s",
        "example switch --mode predict --rates 20 --until 100ms",
        "example jitter --mode predict --generators 2 --rounds 5"));

TEST(NocCommand, WarnsOfFlagsThatHaveLessEffectThanTheySeemTo) {
  for (const auto& [flags, warning] :
       {std::pair{"--sweep 0.1 --congestion", "congestion is shown only by --report"},
        {"--booksim --congestion", "congestion is shown only by --report"},
        {"--sweep 0.1 --fail-on-miss", "--fail-on-miss is for a single run"},
        {"sim_count=2 --packet-log /dev/null", "of the first run alone"}})
    EXPECT_THAT(tactus(std::string{"noc k=2 sample_period=100 "} + flags).err, HasSubstr(warning));
}

TEST(Verdicts, NameNoCauseThatWasNotSeen) {
  const Scratch files;
  const std::string model = "[models.a]\ninitial = 's'\nstates.s = { next = 's', after = ";
  const std::string tight =
      files.write("tight.toml", model + "'8ms', deadline = '8ms', wcet = '2ms' }");
  const nlohmann::json report = tactus("run --mode predict --until 9ms --json " + tight).json();
  EXPECT_EQ(report["misses"][0]["cause"], "cannot_fit");
  EXPECT_EQ(report["models"][0]["misses_by_cause"]["overrun"], 0);
  EXPECT_THAT(tactus("run --mode predict --until 9ms " + tight).out,
              testing::Not(HasSubstr("overrun")));

  const std::string far = files.write("far.toml", model + "'9000000000s' }");
  EXPECT_THAT(tactus("analyze " + far).out, HasSubstr("does not repeat within the 292 years"));
}

TEST(Threads, OneThatIsRefusedIsNamedWithTheLimitsToRaise) {
  if (tactus("--version", "ulimit -v 4000000;").status != 0)
    GTEST_SKIP() << "a sanitizer needs more";
  const Finished run = tactus("example phold --workers 512", "ulimit -s 65536; ulimit -v 4000000;");
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, testing::ContainsRegex("refused a thread for worker [0-9]+ .*ulimit -u"));
}

}  // namespace
}  // namespace tactus::test
