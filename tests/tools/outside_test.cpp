// The program with outside ports, activities and recordings.

#include <regex>

#include "support/peer.hpp"
#include "support/support.hpp"
#include "tools/listening.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

TEST(Outside, AnotherProcessDrivesTheRobotAndAReplayGivesTheSameOutputs) {
  const Scratch files;
  const auto robot = [&files](const std::string& tape_flag, const std::string& outputs) {
    return "example robot --listen tcp:0 --json " + tape_flag + ' ' + files.path("tape").string() +
           " --outputs " + files.path(outputs).string();
  };
  Listening program{robot("--record", "live.csv")};
  Peer driver{SOCK_STREAM, program.port()};
  driver.say("start\nnonsense\n");
  {
    // The robot is deaf until its sensor is ready, so the reading is repeated as a sensor would.
    const std::jthread sensor{[&driver](const std::stop_token& stop) {
      for (; !stop.stop_requested(); std::this_thread::sleep_for(100ms)) driver.say("dark\n");
    }};
    EXPECT_EQ(driver.hear(), "forward");
  }
  driver.say("stop\n");
  std::string heard = driver.hear();
  while (heard == "forward") heard = driver.hear();
  EXPECT_EQ(heard, "stop");
  const Finished live = program.end();
  EXPECT_EQ(live.status, 130);
  EXPECT_EQ(live.json()["robot"]["lines"]["unparsed"], 1);

  const Finished replay = tactus(robot("--replay", "again.csv"));
  EXPECT_EQ(replay.status, 0) << replay.err;
  EXPECT_EQ(replay.json()["outside_inputs"], live.json()["outside_inputs"]);
  EXPECT_THAT(contents(files.path("again.csv")), HasSubstr(",robot,motors,stop\n"));
  EXPECT_EQ(contents(files.path("again.csv")) + "# interrupted,,,\n",
            contents(files.path("live.csv")));
}

TEST(Outside, AReplayOfAnOverloadedRunGivesItsOutputsByteForByte) {
  const Scratch files;
  const std::string run = "run " TACTUS_MODELS "/overload.toml --until 200ms --json --outputs ";
  const std::string tape = files.path("tape").string();
  const Finished live =
      tactus(run + files.path("live.csv").string() + " --workers 1 --record " + tape);
  ASSERT_GT(live.json()["optional"]["discarded"], 0);
  const Finished replay = tactus(run + files.path("again.csv").string() + " --replay " + tape);
  EXPECT_EQ(replay.json()["optional"]["discarded"], live.json()["optional"]["discarded"]);
  EXPECT_EQ(contents(files.path("again.csv")), contents(files.path("live.csv")));

  const Finished other = tactus("example building --replay " + tape);
  EXPECT_EQ(other.status, 2);
  EXPECT_THAT(other.err, HasSubstr("the recording is of another model"));
  EXPECT_EQ(tactus("example robot --record " + files.path("no/folder").string()).status, 2);
}

TEST(Outside, AModelFileIsAFilterFromStandardInputToStandardOutput) {
  const std::string run = "run " TACTUS_MODELS "/doorbell.toml";
  const Finished rung = tactus(run, "printf 'knock\\npress' |");
  EXPECT_EQ(rung.status, 0);
  EXPECT_EQ(rung.out, "ding\ndong\n");
  EXPECT_THAT(rung.err, HasSubstr("1 taken; 1 unparsed"));
  EXPECT_THAT(tactus(run, "echo press |", "| true").err, HasSubstr("lines out"));
  EXPECT_THAT(tactus(run + " --mode logical", "echo press |").err,
              HasSubstr("only in realtime mode"));
  EXPECT_EQ(tactus(run + " --json", "true |").status, 2);
}

TEST(Outside, AModelFileListensOnASocket) {
  const Scratch files;
  std::string text = contents(TACTUS_MODELS "/doorbell.toml");
  text = std::regex_replace(text, std::regex{"\"stdin\""}, "\"tcp:0\"");
  text = std::regex_replace(text, std::regex{"\"stdout\""}, "\"tcp:0\"");
  Listening program{"run " + files.write("m.toml", text).string()};
  Peer visitor{SOCK_STREAM, program.port()};
  visitor.say("press\n");
  EXPECT_EQ(visitor.hear(), "ding");
  EXPECT_EQ(program.end().status, 130);

  const Finished wrong = tactus(
      "run " +
      files.write("m.toml", std::regex_replace(text, std::regex{"tcp:0"}, "tcp:x")).string());
  EXPECT_THAT(wrong.err,
              testing::ContainsRegex("m.toml:[0-9]+: from: \"tcp:x\" is not an endpoint"));
}

TEST(Outside, AStatesActivityMustEndBeforeTheStateDoes) {
  const Scratch files;
  const std::string run = "run --until 10500us --mode predict --json --fail-on-miss " +
                          files
                              .write("m.toml",
                                     "[models.m]\ninitial = 's'\nstates.s = { after = '1ms', "
                                     "activity = '1ms', next = 's' }")
                              .string();
  const Finished fits = tactus(run);
  EXPECT_EQ(fits.status, 0);
  EXPECT_EQ(fits.json()["activities"]["done"], 10);
  const Finished overdue = tactus(run + " --load 1.01");
  EXPECT_EQ(overdue.status, 3);
  EXPECT_EQ(overdue.json()["activities"]["overdue"], 10);
}

TEST(Outside, EachOfThePapersExamplesRunsInEachMode) {
  for (const std::string mode : {"logical", "predict", "realtime"}) {
    for (const std::string example :
         {"switch --rates 20,200 --until 100ms", "robot --speed 100", "building --until 60s",
          "multires --requests 3", "jitter --rounds 5 --generators 3 --windows 0s,1ms"}) {
      const Finished run = tactus((("example " + example) += " --json --mode ") += mode);
      ASSERT_EQ(run.status, 0) << example << run.err;
      EXPECT_EQ(run.json()["mode"], mode);
      EXPECT_FALSE(run.json()[example.substr(0, example.find(' '))].empty());
    }
  }
}

TEST(Outside, TheBuildingTakesTheManagersAndAGuestsRequestsAndWritesWhatItsMonitorsShow) {
  const Scratch files;
  const std::string run = "example building --mode logical --floors 2 --until 900s --json ";
  const Finished given =
      tactus(run + "--input '5s schedule 1 17' --input '95s guest 0 3 19.5' --outputs " +
             files.path("t.csv").string());
  EXPECT_NEAR(given.json()["building"]["temperatures"][1][0], 17, 0.11);
  EXPECT_NEAR(given.json()["building"]["temperatures"][0][3], 19.5, 0.11);
  EXPECT_THAT(contents(files.path("t.csv")),
              HasSubstr("\n100000000000,floor0_room3,guest_set_point,19.500\n"));
  EXPECT_THAT(contents(files.path("t.csv")),
              HasSubstr("\n20000000000,floor1_room0,temperature,17.900\n"));
  const Finished wrong = tactus(run + "--input '5s guest 2 0 20'");
  EXPECT_EQ(wrong.status, 2);
  EXPECT_EQ(wrong.err, "tactus: --input \"5s guest 2 0 20\": \"2\" is not a floor from 0 to 1\n");
}

}  // namespace
}  // namespace tactus::test
