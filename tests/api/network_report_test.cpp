// The summaries, JSON, pages and BookSim output of networks, as a user's program calls them.
#include <gmock/gmock.h>

#include <array>
#include <sstream>
#include <tactus/error.hpp>
#include <tactus/report/booksim.hpp>
#include <tactus/report/network.hpp>

namespace network_report_api {
namespace {

namespace noc = tactus::noc;
namespace report = tactus::report;
using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::StartsWith;

noc::Config small_mesh() {
  noc::Config config = noc::built_in_mesh();
  config.k = {4};
  return config;
}

report::NetworkRun run_with(const noc::Setup& setup) {
  const noc::Config config = small_mesh();
  return {.config = config,
          .result = noc::Simulation{config, {.workers = 1}, setup}.run_cycles(200),
          .setup = setup};
}

template <class Result>
std::string summary_and_json_of(const Result& result) {
  std::ostringstream out;
  out << result;
  report::write_json(out, result);
  return out.str();
}

bool has_heat_map(const report::Page& page) {
  return std::ranges::any_of(page.sections, [](const report::Page::Section& section) {
    return std::holds_alternative<report::Heat>(section.body);
  });
}

TEST(NetworkReportApi, ARunHasASummaryJsonAndAPage) {
  const report::NetworkRun run = run_with({.congestion = true});
  const std::string text = summary_and_json_of(run);
  EXPECT_THAT(text, HasSubstr("4 x 4 mesh"));
  EXPECT_THAT(text, HasSubstr("\"packets\": " + std::to_string(run.result.figures.packets)));
  EXPECT_THAT(text, HasSubstr("\"congestion\": {"));
  EXPECT_TRUE(has_heat_map(report::page_of(run)));
  EXPECT_FALSE(has_heat_map(report::page_of(run_with({}), report::Timeline{})));
}

TEST(NetworkReportApi, ASweepHasCsvToo) {
  const noc::Config config = small_mesh();
  const noc::Study study{.cycles = 200};
  report::NetworkSweep sweep{
      .config = config, .points = noc::sweep(config, std::array{0.1, 0.2}, study), .study = study};
  EXPECT_THAT(summary_and_json_of(sweep), HasSubstr("\"injection_rate\": 0.2"));
  EXPECT_FALSE(has_heat_map(report::page_of(sweep)));

  sweep.run_time = 2s;
  sweep.was_stopped = true;
  sweep.congestion = {.injection_rate = config.injection_rate,
                      .routers = run_with({.congestion = true}).result.congestion};
  EXPECT_THAT(summary_and_json_of(sweep), HasSubstr("\"run_seconds\": 2.0"));
  EXPECT_TRUE(has_heat_map(report::page_of(sweep)));
  std::ostringstream csv;
  report::write_csv(csv, sweep);
  EXPECT_THAT(csv.str(),
              testing::ContainsRegex("^injection_rate,.*\n0.1,.*\n0.2,.*\n# interrupted"));
}

TEST(NetworkReportApi, TheShortestCycleTimeHasItsTrials) {
  const noc::Config config = small_mesh();
  const noc::Study study{.options = {.mode = tactus::Mode::predict, .workers = 1},
                         .setup = {.router_wcet = 1us},
                         .cycles = 20};
  const report::NetworkPacing paced{.config = config,
                                    .pacing = noc::find_cycle_time(config, study),
                                    .study = study,
                                    .was_stopped = false};
  EXPECT_THAT(summary_and_json_of(paced), HasSubstr("\"trials\": ["));
}

TEST(NetworkReportApi, BookSimsOutputNeedsItsStatistics) {
  const report::NetworkRun run = run_with({.statistics = true});
  std::ostringstream out;
  report::write_booksim_config(out, {}, std::vector<std::string>{"k=4"});
  report::write_booksim_results(out, run, 2s);
  report::write_booksim_stats(out, run);
  EXPECT_THAT(out.str(),
              StartsWith("OVERRIDE Parameter: k=4\nClass 0:\nPacket latency average = "));
  EXPECT_THAT(out.str(), HasSubstr("Total run time 2\n% tactus-stats 1\n"));
  EXPECT_THROW(report::write_booksim_results(out, run_with({})), tactus::SetupError);
  EXPECT_THROW(report::write_booksim_stats(out, run_with({})), tactus::SetupError);
}

TEST(NetworkReportApi, APageOfYourOwnIsCompletedWithTheRun) {
  report::Page page;
  page.verdict = "Mine";
  const report::Timeline timeline;
  report::add_run(page, run_with({}).result.report,
                  {.timeline = &timeline,
                   .tables = {{"My table", "", report::Rows{}}},
                   .was_interrupted = false});
  EXPECT_EQ(page.verdict, "Mine");
  EXPECT_THAT(page.sections,
              testing::Contains(testing::Field(&report::Page::Section::title, "My table")));
  EXPECT_GT(page.sections.size(), 1U);
}

TEST(NetworkReportApi, ACheckpointCarriesTheApplicationsOwnState) {
  int own = 7;
  noc::Setup setup{.allows_checkpoints = true,
                   .attachment = [&own](tactus::Archive& archive) { archive(own); }};
  noc::Simulation first{small_mesh(), {}, setup};
  std::ignore = first.run_cycles(10);
  setup.restore = first.checkpoint();
  own = 0;
  const noc::Simulation second{small_mesh(), {}, setup};
  EXPECT_EQ(own, 7);
}

}  // namespace
}  // namespace network_report_api
