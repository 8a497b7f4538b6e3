// Recordings that release 1.0 made of its examples.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

std::string example_file(const std::string& name) {
  return TACTUS_TESTS "/formats/1/examples/" + name;
}

TEST(StoredExample, ReplaysToWhatItsRunPrinted) {
  for (const auto& [name, flags] : {std::pair<std::string, std::string>{"robot", ""},
                                    {"building", " --floors 1 --faults --until 400s"},
                                    {"multires", " --requests 5"}}) {
    const std::string tape = " --json --replay '" + example_file(name) + ".tape'";
    const Finished replay = tactus((("example " + name) += flags) += tape);
    ASSERT_EQ(replay.status, 0) << replay.err;
    const nlohmann::json now = replay.json()[name].flatten();
    const auto then = nlohmann::json::parse(contents(example_file(name + ".json"))).flatten();
    for (const auto& [key, value] : then.items()) EXPECT_EQ(now.at(key), value) << name << key;
  }
}

TEST(StoredExample, ARobotThatAPeerDroveGivesItsCommandsAgain) {
  const Scratch files;
  tactus("example robot --listen stdin --replay '" + example_file("robot_driven.tape") +
         "' --outputs " + files.path("again.csv").string());
  EXPECT_EQ(contents(files.path("again.csv")), contents(example_file("robot_driven.csv")));
}

}  // namespace
}  // namespace tactus::test
