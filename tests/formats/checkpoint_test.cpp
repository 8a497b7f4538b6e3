// Each stored checkpoint goes on to the results of a run from the start.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

void expect_to_go_on(const std::string& file, const std::string& command, const char* key) {
  const Finished restored =
      tactus(command + " --json --restore '" TACTUS_TESTS "/formats/1/" + file + "'");
  ASSERT_EQ(restored.status, 0) << restored.err;
  EXPECT_EQ(restored.json().at(key), tactus(command + " --json").json().at(key)) << file;
}

TEST(StoredCheckpoint, OfAModelFileGoesOn) {
  expect_to_go_on("chain.save",
                  "run '" TACTUS_TESTS "/formats/1/chain.toml' --mode logical --until 90ms",
                  "messages");
}

TEST(StoredCheckpoint, OfACellSpaceGoesOn) {
  expect_to_go_on("fire.save", "example fire --width 12 --height 9", "fire");
}

TEST(StoredCheckpoint, OfEachKernelGoesOn) {
  for (const std::string kernel : {"scalar", "vector"})
    expect_to_go_on(kernel + ".save",
                    "noc k=2 num_vcs=2 injection_rate=0.4 --cycles 300 --kernel " + kernel, "noc");
}

}  // namespace
}  // namespace tactus::test
