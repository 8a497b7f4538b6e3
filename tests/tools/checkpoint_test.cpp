// --save and --restore.
#include <fmt/format.h>

#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

nlohmann::json outcome_of(const std::string& arguments) {
  const Finished run = tactus(arguments + " --json");
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.err, testing::Not(HasSubstr("random()")));
  nlohmann::json results = run.json();
  for (const char* key : {"workers", "setup_seconds", "run_seconds", "warnings", "kernel"})
    results.erase(key);
  return results;
}

struct Halves {
  std::string command;
  std::string first;
  std::string whole;
};

class SavedHalfWay : public testing::TestWithParam<Halves> {};

TEST_P(SavedHalfWay, EndsAsARunThatWentThrough) {
  const Scratch files;
  const auto& [command, first, whole] = GetParam();
  const std::string file = files.path("run.save");
  outcome_of(fmt::format("{} {} --workers 2 --save {}", command, first, file));
  EXPECT_EQ(outcome_of(fmt::format("{} {} --workers 3 --restore {}", command, whole, file)),
            outcome_of(fmt::format("{} {} --workers 2", command, whole)));
}

INSTANTIATE_TEST_SUITE_P(
    Program, SavedHalfWay,
    testing::Values(Halves{"run " TACTUS_TESTS "/formats/1/chain.toml --mode logical",
                           "--until 33ms", "--until 90ms"},
                    Halves{"example life --width 60 --height 70", "--until 9s", "--until 30s"},
                    Halves{"example fire --width 60 --height 70", "--until 9s", ""},
                    Halves{"noc k=6 --kernel scalar --congestion", "--cycles 150", "--cycles 400"},
                    Halves{"noc k=20", "--cycles 150", "--cycles 400"}));

TEST(SaveFlag, AKillDuringASaveLeavesTheEarlierFileWhole) {
  const Scratch files;
  const std::string file = files.path("run.save");
  const std::string network = "noc k=16 --workers 1 ";
  outcome_of(network + "--cycles 50 --save " + file);
  const std::string earlier = contents(file);
  // The limit on a file's size kills it with SIGXFSZ, in the middle of the write.
  const Finished killed =
      tactus(fmt::format("{0} --cycles 90 --restore {1} --save {1}", network, file),
             "ulimit -c 0; ulimit -f 8;");
  EXPECT_NE(killed.status, 0);
  EXPECT_EQ(contents(file), earlier);
  outcome_of(fmt::format("{0} --cycles 90 --restore {1} --save {1}", network, file));
  EXPECT_NE(contents(file), earlier);
}

TEST(SaveFlag, AnInterruptedExperimentGoesOn) {
  const Scratch files;
  const std::string network = "noc k=16 sample_period=10000 injection_rate=0.1 --workers 1 ";
  const std::string file = files.path("run.save");
  interrupted_tactus(network + "--save-every 7000 --save " + file);
  EXPECT_EQ(outcome_of(network + "--restore " + file)["noc"], outcome_of(network).at("noc"));
}

struct LoggedRun {
  Halves halves;
  /// Each is followed by the name of its file.
  std::vector<std::string> flags;

  /// The command, with files whose names begin with `name`.
  [[nodiscard]] std::string command(const Scratch& files, const std::string& name) const {
    std::string line = halves.command;
    for (const std::string& flag : flags) line += ' ' + flag + files.path(name + flag[2]).string();
    return line;
  }
  void expect_same_files(const Scratch& files) const {
    for (const std::string& flag : flags) {
      const std::string whole = contents(files.path(std::string{"whole"} + flag[2]));
      EXPECT_GT(std::ranges::count(whole, '\n'), 3) << flag;
      EXPECT_TRUE(contents(files.path(std::string{"parts"} + flag[2])) == whole) << flag;
    }
  }
};

class ContinuedLogs : public testing::TestWithParam<LoggedRun> {};

TEST_P(ContinuedLogs, EqualThoseOfARunThatWentThrough) {
  const Scratch files;
  const LoggedRun& logged = GetParam();
  const std::string parts = logged.command(files, "parts");
  const std::string file = files.path("run.save");
  outcome_of(logged.command(files, "whole") + ' ' + logged.halves.whole);
  outcome_of(fmt::format("{} {} --save {}", parts, logged.halves.first, file));
  // The second time, the files are ahead of the checkpoint.
  for (int time = 0; time < 2; ++time) {
    const Finished run =
        tactus(fmt::format("{} {} --restore {}", parts, logged.halves.whole, file));
    EXPECT_EQ(run.status, 0);
    EXPECT_THAT(run.err, testing::Not(HasSubstr("replaced")));
    logged.expect_same_files(files);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Program, ContinuedLogs,
    testing::Values(LoggedRun{{"run " TACTUS_TESTS "/formats/1/chain.toml --mode logical",
                               "--until 33ms", "--until 90ms"},
                              {"--log=", "--outputs=", "--timeline="}},
                    LoggedRun{{"example life --width 9 --height 9", "--until 3s", "--until 9s"},
                              {"--log="}},
                    LoggedRun{{"noc k=3 --paths", "--cycles 50", "--cycles 120"},
                              {"--log=", "--packet-log=", "--write-packets="}},
                    LoggedRun{{"noc k=8 injection_rate=0.5", "--cycles 150", "--cycles 400"},
                              {"--packet-log=", "stats_out="}}));

TEST(RestoreFlag, ContinuesTheLogsOfARunThatWasKilledOrInterrupted) {
  for (const std::string signal : {"KILL", "INT"}) {
    LoggedRun logged{{"noc k=4 --workers 1", "", ""}, {"--packet-log="}};
    // The end of a run lists the packets that were held back for their order, and so moves others.
    if (signal == "KILL") logged.flags.emplace_back("--write-packets=");
    const Scratch files;
    const std::string file = files.path("run.save");
    const std::string parts =
        fmt::format("{} --save-every 700 --save {}", logged.command(files, "parts"), file);
    tactus(parts + " --cycles 1000000000", "",
           fmt::format("& until test -e {} || ! test -e /proc/$!/fd/1; do sleep 0.01; done; kill "
                       "-{} $!; wait $!",
                       file, signal));
    std::ifstream saved{file, std::ios::binary};
    const std::int64_t cycles = (Checkpoint::read(saved, file).time() / 100us) + 1000;
    // A run that is refused must leave them as they are.
    EXPECT_EQ(tactus(fmt::format("{} k=5 --restore {}", parts, file)).status, 2);
    outcome_of(fmt::format("{} --cycles {} --restore {}", parts, cycles, file));
    outcome_of(fmt::format("{} --cycles {}", logged.command(files, "whole"), cycles));
    logged.expect_same_files(files);
  }
}

TEST(RestoreFlag, WarnsOfEachFileThatItReplacesAndCannotContinue) {
  const Scratch files;
  const auto run = [&files](const std::string& flags) {
    const Finished finished =
        tactus("run " TACTUS_TESTS "/formats/1/chain.toml --mode predict " + flags,
               "cd " + files.path("").string() + ';');
    EXPECT_EQ(finished.status, 0) << finished.err;
    return finished.err;
  };
  const std::string outputs = " --record a --trace b --report c --log d --outputs e ";
  run("--until 33ms --save s" + outputs);
  files.write("d", contents(files.path("d")).substr(0, 40));
  files.write("e", '?' + contents(files.path("e")));
  files.write("f", "another run's");
  const std::string warnings = run("--until 90ms --restore s --timeline f" + outputs);
  for (const char name : std::string{"abcdef"})
    EXPECT_THAT(warnings, HasSubstr(fmt::format(": {} will be replaced", name)));
  EXPECT_THAT(contents(files.path("d")), testing::Not(HasSubstr("\n0s:0")));
  EXPECT_THAT(run("--until 90ms --restore s --log new --trace newer"),
              testing::Not(HasSubstr("replaced")));
}

TEST(RestoreFlag, AFileOfAnotherKindIsRefusedWithTheCause) {
  const Scratch files;
  const std::string file = files.path("run.save");
  outcome_of("example life --width 9 --height 9 --until 3s --save " + file);
  const auto refusal = [](const std::string& arguments) {
    const Finished run = tactus(arguments);
    EXPECT_EQ(run.status, 2) << arguments;
    return run.err;
  };
  EXPECT_THAT(refusal("noc --restore " + file), HasSubstr("not of a network"));
  EXPECT_THAT(refusal("example life --width 8 --height 9 --restore " + file),
              HasSubstr("saved with another size"));
  EXPECT_THAT(refusal("example life --width 9 --height 9 --until 1s --restore " + file),
              HasSubstr("is already at 3s"));
  EXPECT_THAT(refusal("noc --restore " TACTUS_TESTS "/formats/1/run.tape"),
              HasSubstr("run.tape is not a checkpoint"));
  EXPECT_THAT(refusal("noc --restore " + file + ".old"), HasSubstr("No such file"));
}

}  // namespace
}  // namespace tactus::test
