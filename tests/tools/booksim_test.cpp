// The program in BookSim's place.
#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

using testing::ContainsRegex;

/// Of the `results:` line.
std::vector<std::string> results_in(const std::string& out) {
  std::istringstream line{out.substr(out.find("results:"))};
  std::string rest;
  std::getline(line, rest);
  std::vector<std::string> cells;
  line = std::istringstream{rest};
  for (std::string cell; std::getline(line, cell, ',');) cells.push_back(cell);
  return cells;
}

TEST(AsBookSim, ByThatNameItPrintsTheOverallStatisticsAndTheResultsLine) {
  const Scratch files;
  std::filesystem::create_symlink(TACTUS_PROGRAM, files.path("booksim"));
  const std::string settings = " k=3 sample_period=300 print_csv_results=1";
  const Finished run = shell(files.path("booksim").string() + settings);
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(
      run.out,
      ContainsRegex(
          "\nTime taken is [0-9]+ cycles\n====== Overall Traffic Statistics ======\n"
          "====== Traffic class 0 ======\nPacket latency average = [0-9.]+ \\(1 samples\\)\n"
          "\tminimum = 10 \\(1 samples\\)\n"));
  const std::vector<std::string> cells = results_in(run.out);
  const auto figures = tactus("noc --json" + settings).json()["noc"];
  ASSERT_EQ(cells.size(), 31);
  EXPECT_THAT(std::vector(cells.begin(), cells.begin() + 4),
              ElementsAre("results:0", "uniform", "0", "0.025"));
  EXPECT_NEAR(std::stod(cells[5]), figures["packet_latency"].get<double>(), 1e-4);
  EXPECT_NEAR(std::stod(cells[26]), figures["accepted_flit_rate"].get<double>(), 1e-6);
  EXPECT_EQ(results_in(tactus("noc --booksim" + settings).out), cells);
}

TEST(AsBookSim, AnUnstableRunHasNoResultsLineUnlessOnlyItsThroughputIsAskedFor) {
  const std::string overloaded =
      "noc --booksim k=4 injection_rate=1 sample_period=1000 latency_thres=100 print_csv_results=1";
  EXPECT_THAT(tactus(overloaded).out, testing::AllOf(HasSubstr("Simulation unstable, ending ..."),
                                                     HasSubstr("Accepted flit rate average= 0."),
                                                     testing::Not(HasSubstr("\nresults:"))));
  EXPECT_THAT(tactus(overloaded + " sim_type=throughput").out, HasSubstr("\nresults:"));
}

TEST(AsBookSim, BatchesClassesAndSeveralRunsAreListed) {
  const std::string out = tactus(
                              "noc --booksim k=2 sim_type=batch batch_size=9 batch_count=3 "
                              "sim_count=2 classes=3 'measure_stats={1,0,1}'")
                              .out;
  EXPECT_THAT(out, ContainsRegex("Traffic class 0 .*Traffic class 2 .*Overall min batch duration = "
                                 "[0-9.]+ \\(2 samples\\)"));
  EXPECT_THAT(out, testing::Not(HasSubstr("class 1")));
}

TEST(AsBookSim, StatisticsNeverReplaceAnInput) {
  const Scratch files;
  const std::string config = files.write("mesh.cfg", "k = 2;").string();
  EXPECT_EQ(tactus("noc " + config + " stats_out=" + config).status, 2);
  EXPECT_EQ(contents(config), "k = 2;");
}

TEST(NocInput, SeveralMistakesGetALineEachAndACutNetraceInAPipeIsBadInput) {
  const Finished run = tactus("noc router=event \"$(printf 'x\\033=1')\"");
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.err, ContainsRegex("2 things .*:\n  x.u001b=1: .*\n  router=event: "));

  const Finished cut =
      tactus("noc --netrace /dev/stdin", "head -c 300 '" TACTUS_TESTS "/formats/1/miss.tra' |");
  EXPECT_EQ(cut.status, 2);
  EXPECT_THAT(cut.err, HasSubstr("/dev/stdin: at packet 7 of 7, byte 300: it is cut short"));
}

}  // namespace
}  // namespace tactus::test
