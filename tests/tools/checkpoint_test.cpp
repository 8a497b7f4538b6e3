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
