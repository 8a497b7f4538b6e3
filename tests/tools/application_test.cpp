// An application that has given its `main` to the report library, and chains in model files.
#include <tactus/report/application.hpp>

#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

Finished pipeline(const std::string& arguments) {
  return shell("'" TACTUS_PIPELINE "' " + arguments);
}

TEST(Application, HasTheFlagsOfTheProgramAndReplaysWhatItRecorded) {
  const Scratch files;
  const auto flag = [&files](const std::string& name) {
    return " --" + name + ' ' + files.path(name).string();
  };
  const Finished live = pipeline("--until 100ms --workers 2 --window inf --json" + flag("record") +
                                 flag("trace") + flag("timeline") + flag("csv") + flag("log"));
  ASSERT_EQ(live.status, 0) << live.err;
  const nlohmann::json chain = live.json()["chains"][0];
  EXPECT_EQ(chain["met"].get<int>() + chain["missed"].get<int>(), 10);
  EXPECT_GE(chain["latency_ns"]["p50"], 500'000);
  EXPECT_THAT(contents(files.path("trace")), HasSubstr("traceEvents"));
  EXPECT_THAT(contents(files.path("timeline")), HasSubstr("\nfilter,run,output,"));
  EXPECT_THAT(contents(files.path("csv")), HasSubstr("\nstatistic,controller.error,count,10\n"));
  EXPECT_THAT(contents(files.path("log")), HasSubstr("\n10ms:0 filter external [in = "));
  const Finished again = pipeline("--until 100ms --json --replay " + files.path("record").string());
  EXPECT_EQ(again.json()["statistics"], live.json()["statistics"]);
}

TEST(Application, ProfilesAnalysesAndReplicates) {
  const Finished swept =
      pipeline("profile --mode predict --workers 1 --load 1:4:1 --json --fail-on-miss");
  EXPECT_EQ(swept.status, 3) << swept.err;
  EXPECT_EQ(swept.json()["profile"]["highest_load"]["guarded"], 2);
  EXPECT_EQ(pipeline("analyze --json").json()["analysis"]["verdict"], "fits");
  EXPECT_EQ(pipeline("analyze --workers 1 --load 3").status, 3);
  // The sensor's 100 us, the filter's 1 ms on average, and the controller's 500 us.
  const nlohmann::json latency =
      pipeline("replicate --runs 10 --json").json()["replications"]["estimates"][1];
  EXPECT_EQ(latency["name"], "control latency");
  EXPECT_NEAR(latency["mean"], 1.6e-3, 2 * latency["half_width"].get<double>());
}

TEST(Application, ExplainsSlipsAndStopsOnCtrlC) {
  for (const auto& [arguments, message] :
       {std::pair{"--reprot a", "did you mean --report?"},
        {"analyse", "did you mean analyze?"},
        {"--trace a profile", "--trace must come after the command"},
        {"profile --until inf", "finite --until"},
        {"replicate --mode realtime", "logical or predict"}}) {
    const Finished refused = pipeline(arguments);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr(message));
  }
  for (const std::string command :
       {"--until inf", "profile --until 100s", "replicate --until inf"}) {
    const Finished stopped = pipeline(command + " --json & " + once_it_watches("$!") +
                                      "sleep 0.1; kill -INT $!; wait $!");
    EXPECT_EQ(stopped.status, 130) << stopped.err;
    EXPECT_EQ(stopped.json()["stop_reason"], "interrupted");
  }
}

struct SavedCounter final : PeriodicTask {
  Output<int> out{this, "out"};
  int count = 0;

  SavedCounter() : PeriodicTask{1ms} {}
  void run() override { out.send(++count); }
  void checkpoint(Archive& archive) override { archive(count); }
};

int exit_of(const report::Builder& build, const std::vector<std::string>& words) {
  std::vector<const char*> arguments{"application"};
  for (const std::string& word : words) arguments.push_back(word.c_str());
  return report::run_main(static_cast<int>(arguments.size()), arguments.data(), build);
}

TEST(Application, RestoresWhatItSaved) {
  const Scratch files;
  const std::string save = "--save=" + files.path("save").string();
  const std::string restore = "--restore=" + files.path("save").string();
  const std::string log = "--log=" + files.path("log").string();
  const report::Builder plain = [](Coupled& top) { top.add<SavedCounter>("counter"); };
  EXPECT_EQ(exit_of(plain, {"--until=20ms", "--log", files.path("whole")}), 0);
  EXPECT_EQ(exit_of(plain, {"--until=10ms", log, save}), 0);
  EXPECT_EQ(exit_of(plain, {"--until=20ms", log, restore}), 0);
  EXPECT_EQ(contents(files.path("log")), contents(files.path("whole")));

  std::vector<int> seen;
  const report::Builder observed = [&seen](Coupled& top, Runtime& runtime) {
    seen.clear();
    runtime.observe(top.add<SavedCounter>("counter").out,
                    [&seen](Time, int count) { seen.push_back(count); });
  };
  EXPECT_EQ(exit_of(observed, {"--mode=predict", "--until=10ms", save}), 0);
  const int last = seen.back();
  for (const char* flag :
       {"--trace", "--report", "--graph", "--timeline", "--csv", "--record", "--replay"}) {
    const std::string name = std::string_view{flag} == "--replay" ? "--record" : flag;
    EXPECT_EQ(
        exit_of(observed, {"--mode=predict", "--until=12ms", restore, flag, files.path(name)}), 0)
        << flag;
    EXPECT_THAT(seen, testing::ElementsAre(last + 1, last + 2)) << flag;
    EXPECT_NE(contents(files.path(name)), "") << flag;
  }
}

/// Each of two sensors sends at 10 ms, and every 10 ms after.
constexpr std::string_view two_sensors = R"(
[models.sensor]
initial = "run"
count = 2
states.run = { after = "10ms", wcet = "1ms", emit = { out = "x" }, next = "run" }
[models.filter]
initial = "idle"
states.idle = { on = { in = "think" } }
states.think = { after = "12ms", wcet = "2ms", next = "tell" }
states.tell = { after = "0s", wcet = "1ms", emit = { out = "y" }, next = "idle" }
[[couplings]]
from = "sensor.out"
to = "filter.in"
[[chains]]
name = "all"
)";

TEST(ChainInAFile, FollowsCopiesAndLosesWhatABusyMachineIgnores) {
  const Scratch files;
  const std::string file =
      files.write("m.toml", std::string{two_sensors} +
                                "from = 'sensor.out'\nto = 'filter.out'\ndeadline = '14ms'");
  const Finished run = tactus("run " + file + " --until 50ms --mode predict --json --fail-on-miss");
  EXPECT_EQ(run.status, 3);
  const nlohmann::json chain = run.json()["chains"][0];
  EXPECT_EQ(chain["missed"], 4);
  EXPECT_EQ(chain["lost_at"], (nlohmann::json{{"filter", 4}}));
  EXPECT_EQ(chain["latency_ns"]["max"], 15'000'000);
  EXPECT_EQ(chain["worst"]["stages"][1]["running_ns"], 3'000'000);
  EXPECT_THAT(tactus("profile " + file + " --until 50ms --mode predict --load 0.5").out,
              HasSubstr("13.5 ms / 0 / 4"));
}

TEST(ChainInAFile, IsRefusedWithItsLine) {
  for (const auto& [keys, message] :
       {std::pair{"from = 'filter.out'\nto = 'sensor.out'",
                  "m.toml:17: to: no couplings lead there from filter.out"},
        {"from = 'sensor.out'\nto = 'filter.in'",
         "m.toml:17: to: in is not a port in any `emit` table"},
        {"to = 'filter.out'", "from is missing"}}) {
    const Scratch files;
    const Finished run =
        tactus("run " + files.write("m.toml", std::string{two_sensors} + keys).string());
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, HasSubstr(message));
  }
}

}  // namespace
}  // namespace tactus::test
