// The files of other simulators that Tactus reads, and the log and statistics that it writes.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

Finished among_stored_files(const std::string& arguments) {
  return tactus("noc " + arguments, "cd '" TACTUS_TESTS "/formats/1' &&");
}

TEST(StoredNetrace, GivesTheStoredLogAndStatistics) {
  for (const char* trace : {"--netrace miss.tra", "--packets miss.tra.bz2"}) {
    const Scratch files;
    const Finished run = among_stored_files(
        std::string{trace} + " k=2 pair_stats=1 --paths --packet-log " +
        files.path("log").string() + " stats_out=" + files.path("stats").string());
    ASSERT_EQ(run.status, 0) << run.err;
    EXPECT_EQ(contents(files.path("log")), contents(TACTUS_TESTS "/formats/1/packet_log.csv"));
    EXPECT_EQ(contents(files.path("stats")), contents(TACTUS_TESTS "/formats/1/stats.m"));
  }
}

TEST(StoredIcnt, RunsWithAWarningForEachKeyOfItsHost) {
  const Finished gpu = among_stored_files("crossbar.icnt --json");
  EXPECT_EQ(gpu.json()["noc"]["hops"], 1);
  EXPECT_THAT(gpu.err, testing::AllOf(HasSubstr("crossbar.icnt:2: use_map"),
                                      HasSubstr("crossbar.icnt:3: flit_size"),
                                      HasSubstr("crossbar.icnt:13: sim_type")));
  const Finished npu = among_stored_files("sections.icnt --json");
  EXPECT_EQ(npu.json()["noc"]["verdict"], "stable");
  EXPECT_THAT(npu.err, HasSubstr("sections.icnt:2: flit_size"));
}

}  // namespace
}  // namespace tactus::test
