// Chains in a model file, the log of a run, and the figures of chains, statistics and replications.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

/// Later releases may add keys.
void expect_stored_keys(const nlohmann::json& now, const std::string& stored_file) {
  const auto kept =
      nlohmann::json::parse(contents(TACTUS_TESTS "/formats/1/" + stored_file)).flatten();
  const nlohmann::json flat = now.flatten();
  for (const auto& [key, value] : kept.items()) {
    ASSERT_TRUE(flat.contains(key)) << key;
    if (value.is_number_float()) {
      EXPECT_NEAR(flat[key], value, 1e-9) << key;
    } else {
      EXPECT_EQ(flat[key], value) << key;
    }
  }
}

TEST(StoredChain, GivesTheStoredFiguresAndLog) {
  const Scratch files;
  const Finished run = tactus("run '" TACTUS_TESTS
                              "/formats/1/chain.toml' --mode predict --until 30ms --json --log " +
                              files.path("log").string());
  expect_stored_keys(run.json()["chains"], "chains.json");
  EXPECT_EQ(contents(files.path("log")), contents(TACTUS_TESTS "/formats/1/run.log"));
}

TEST(StoredStudy, StatisticsAndReplicationsKeepTheirKeys) {
  const std::string queue = "example queue --until 5ms --warm-up 0s --json";
  expect_stored_keys(tactus(queue).json()["statistics"][0], "statistic.json");
  expect_stored_keys(tactus(queue + " --runs 3").json(), "replications.json");
}

}  // namespace
}  // namespace tactus::test
