// Holds every release to the files in the numbered folders, which never change. Each was written
// for or by the release that brought in its format.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

const std::filesystem::path stored = TACTUS_TESTS "/formats/1";

/// Runs the program among copies of the stored files.
class StoredFormat : public testing::Test {
 public:
  StoredFormat() { copy(stored, files_.path("")); }

  [[nodiscard]] Finished run(const std::string& arguments) const {
    return tactus(arguments, "cd " + files_.path("").string() + " &&");
  }
  /// What the arguments, which end with a flag, write to its file.
  [[nodiscard]] std::string written(const std::string& arguments) const {
    const Finished finished = run(arguments + " new");
    EXPECT_THAT(finished.status, testing::AnyOf(0, 3)) << finished.err;
    return contents(files_.path("new"));
  }

 private:
  Scratch files_;
};

/// Keys may be added, and figures corrected.
void expect_keys_of(const std::string& name, const std::string& text) {
  const auto kind_of = [](const nlohmann::json& value) { return std::string{value.type_name()}; };
  const nlohmann::json earlier = nlohmann::json::parse(contents(stored / name)).flatten();
  const nlohmann::json present = nlohmann::json::parse(text).flatten();
  for (const auto& [key, value] : earlier.items()) {
    if (value.is_null()) continue;
    if (key.ends_with("format")) {
      EXPECT_EQ(present.value(key, 0), value) << name;
    }
    EXPECT_EQ(present.contains(key) ? kind_of(present[key]) : "absent", kind_of(value))
        << name << key;
  }
}

std::string first_line(const std::string& text) { return text.substr(0, text.find('\n')); }

const std::string model_run =
    "run model.toml --until 10ms --mode predict --placement placement.toml --load 1.3 --window "
    "20us --core-latency 100us";

TEST_F(StoredFormat, AModelFileAndItsPlacementGiveTheSameFiles) {
  EXPECT_EQ(written(model_run + " --outputs"), contents(stored / "outputs.csv"));
  EXPECT_EQ(written(model_run + " --timeline"), contents(stored / "timeline.csv"));
  expect_keys_of("run.json", run(model_run + " --json").out);
  expect_keys_of("trace.json", written(model_run + " --trace-jobs 8 --trace"));
  EXPECT_EQ(first_line(written(model_run + " --graph")),
            first_line(contents(stored / "graph.dot")));
}

TEST_F(StoredFormat, RecordingsAreReplayed) {
  EXPECT_EQ(written("run model.toml --until 10ms --load 1.3 --replay run.tape --outputs"),
            contents(stored / "outputs.csv"));
  EXPECT_EQ(written("run model.toml --until 10ms --load 1.3 --replay completion.tape --outputs"),
            contents(stored / "completion.csv"));
}

TEST_F(StoredFormat, ANetworkAndItsTraceGiveTheSameFigures) {
  EXPECT_EQ(written("noc network.cfg --packets packets.csv --write-packets"),
            contents(stored / "sent.csv"));
  expect_keys_of("noc.json", run("noc network.cfg k=2 traffic=uniform --congestion --json").out);
  expect_keys_of("sweep.json", run("noc network.cfg --sweep 0.02 --json").out);
  EXPECT_THAT(written("noc network.cfg --sweep 0.02 --csv"),
              testing::StartsWith(first_line(contents(stored / "sweep.csv"))));
}

TEST_F(StoredFormat, StudiesOfADesignKeepTheirKeys) {
  expect_keys_of("profile.json",
                 run("profile model.toml --until 10ms --mode predict --load 1 --json").out);
  expect_keys_of("analysis.json",
                 run("analyze '" TACTUS_MODELS "/periodic_pair.toml' --load 1.01 --json").out);
}

TEST_F(StoredFormat, EveryCommandKeepsItsFlags) {
  std::istringstream lines{contents(stored / "flags.txt")};
  std::string command;
  int commands = 0;
  for (std::string flags; std::getline(lines, command, ':') && std::getline(lines, flags);
       ++commands) {
    const std::string help = run(command + " --help").out;
    std::istringstream words{flags};
    for (std::string flag; words >> flag;)
      EXPECT_THAT(help, testing::ContainsRegex("\n  (-h,)?" + flag + "[ \n]")) << command;
  }
  EXPECT_EQ(commands, 12);
}

}  // namespace
}  // namespace tactus::test
