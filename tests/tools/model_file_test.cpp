// tactus run and tactus profile, on the example files.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

std::string example(const std::string& name) { return " '" TACTUS_MODELS "/" + name + ".toml' "; }

TEST(RunCommand, ThreeModelsGiveThePapersTimeline) {
  const Scratch files;
  for (const std::string policy : {"wrt", "guarded"}) {
    tactus("run" + example("three_models") +
           "--mode predict --workers 1 --anchor completion --until 18ms --admission " + policy +
           " --timeline " + files.path("t.csv").string());
    EXPECT_EQ(contents(files.path("t.csv")),
              "model,state,kind,worker,release_ns,start_ns,end_ns,deadline_ns,outcome\n"
              "A,A1,input,0,0,0,1000000,,met\n"
              "A,A2,output,0,2000000,2000000,4000000,5000000,met\n"
              "B,B1,input,0,4000000,4000000,5000000,,met\n"
              "B,B2,output,0,6000000,6000000,8000000,8000000,met\n"
              "C,C1,input,0,8000000,8000000,9000000,,met\n"
              "A,A3,output,0,8000000,9000000,11000000,11000000,met\n"
              "C,C2,output,0,10000000,11000000,13000000,13000000,met\n"
              "C,C3,output,0,15000000,15000000,17000000,18000000,met\n"
              "B,B3,output,0,15000000,17000000,17000000,19000000,discarded\n"
              "A,A4,output,0,17000000,17000000,19000000,20000000,met\n")
        << policy;
  }
}

TEST(AnalyzeCommand, GivesThePapersVerdictsOnThreeModelsWithTheirResponseTimes) {
  const std::string analyze =
      "analyze" + example("three_models") + "--workers 1 --anchor completion --admission wrt";
  EXPECT_EQ(tactus(analyze + " --json").json()["analysis"]["consistent"], true);
  const std::string printed = tactus(analyze).out;
  for (const char* test : {"2ms +A.A2: R = 2ms[^;]*; 2ms . 1ms <= 4ms: schedulable, runs",
                           "15ms +C.C3: R = 2ms[^;]*; 2ms . 2ms <= 5ms: schedulable, runs",
                           "15ms +B.B3: [^;]*4ms; 4ms . 7ms <= 11ms: schedulable, waits",
                           "17ms +A.A4: R = 2ms[^;]*; 2ms . 6ms <= 9ms: schedulable, runs",
                           "17ms +B.B3: [^;]*6ms; 6ms . 9ms > 11ms: not schedulable, discarded"})
    EXPECT_THAT(printed, testing::ContainsRegex(test));
}

TEST(RunCommand, ShowsPreemptionInTheTimelineAndTheAnalysis) {
  const Scratch files;
  const Finished run =
      tactus("run" + example("preemption") +
             "--mode predict --workers 1 --until 1s --json --fail-on-miss --timeline " +
             files.path("t.csv").string());
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(contents(files.path("t.csv")),
              HasSubstr("mapper,run,slice,0,40000000,40200000,41000000,80000000,met\n"));
  EXPECT_THAT(contents(files.path("t.csv")),
              HasSubstr("mapper,run,output,0,40000000,40200000,52600000,80000000,met\n"));
  EXPECT_EQ(tactus("analyze" + example("preemption") + "--workers 1 --json")
                .json()["analysis"]["verdict"],
            "fits");
}

TEST(RunCommand, GuardedKeepsTheOverloadsDeadlinesAndOffLosesThem) {
  const std::string overload =
      "run" + example("overload") + "--mode predict --until 2s --json --fail-on-miss ";
  const Finished guarded = tactus(overload + "--workers 1");
  EXPECT_EQ(guarded.status, 0);
  EXPECT_GE(guarded.json()["spare_time_used"], 0.9);
  const Finished off = tactus(overload + "--workers 1 --admission off");
  EXPECT_EQ(off.status, 3);
  EXPECT_GT(off.json()["mandatory"]["missed"], 2700);
  EXPECT_EQ(tactus(overload + "--workers 2 --load 0.25").json()["optional"]["discarded"], 0);
}

TEST(RunCommand, TextStaysTextInACsvFile) {
  const Scratch files;
  const auto model = files.write("m.toml",
                                 "[models.'=1+1']\ninitial = 's'\nstates.s = { after = '1ms', next "
                                 "= 's', emit = { a = 'x,\"y', b = -1 } }");
  tactus("run --mode logical --until 2ms " + model.string() + " --outputs " +
         files.path("o.csv").string());
  EXPECT_EQ(contents(files.path("o.csv")),
            "time_ns,model,port,value\n1000000,'=1+1,a,\"x,\"\"y\"\n1000000,'=1+1,b,-1\n");
}

TEST(RunCommand, CtrlCLeavesCompleteFilesThatSaySo) {
  const Scratch files;
  const Finished run =
      interrupted_tactus("run" + example("overload") + "--outputs " + files.path("o.csv").string() +
                         " --timeline " + files.path("t.csv").string());
  EXPECT_EQ(run.status, 130);
  EXPECT_THAT(contents(files.path("o.csv")), testing::EndsWith("\n# interrupted,,,\n"));
  EXPECT_THAT(contents(files.path("t.csv")), testing::EndsWith("\n# interrupted,,,,,,,,\n"));
}

TEST(RunCommand, AFileThatCannotBeWrittenIsAnError) {
  const std::string overload =
      "run" + example("overload") + "--mode predict --until 1s --timeline ";
  EXPECT_EQ(tactus(overload + Scratch{}.path("absent/t.csv").string()).status, 2);
  EXPECT_THAT(tactus(overload + "/dev/full").err,
              HasSubstr("/dev/full: cannot be written: No space left"));
}

TEST(ProfileCommand, NamesTheHighestLoadOfEachPolicy) {
  const auto profile = tactus("profile" + example("overload") +
                              "--mode predict --until 200ms --load 0.25:3:0.25 --json")
                           .json()["profile"];
  EXPECT_EQ(profile["points"].size(), 36);
  EXPECT_LE(profile["highest_load"]["off"], 0.5);
  EXPECT_GE(profile["highest_load"]["guarded"], 1);
  EXPECT_LT(profile["highest_load"]["guarded"], 2.5);
}

}  // namespace
}  // namespace tactus::test
