// Tasks, chains, statistics, the log and the report library, as a user's program calls them.
#include <gtest/gtest.h>

#include <memory>
#include <sstream>
#include <tactus/machine/declared.hpp>
#include <tactus/report/report.hpp>

namespace study_api {
namespace {

using namespace std::chrono_literals;

struct Camera final : tactus::PeriodicTask {
  tactus::Output<std::unique_ptr<int>> frames{this, "frames"};

  Camera() : PeriodicTask{10ms, {.deadline = 2.5ms, .wcet = 1ms}, 0s} {}
  void run() override { frames.send(std::make_unique<int>(4)); }
};

struct Detector final : tactus::TriggeredTask {
  tactus::Input<std::unique_ptr<int>> frames{this, "frames"};
  tactus::Output<int> found{this, "found"};
  tactus::Mean size{this, "size"};
  tactus::TimeWeightedMean seen{this, "seen"};

  Detector() : TriggeredTask{{.deadline = 5ms, .wcet = 2ms, .depth = 1}, tactus::Trigger::all} {}
  void run() override {
    size.record(*frames.back());
    seen.add(1);
    found.send(*frames.take());
  }
};

void build(tactus::Coupled& top) {
  auto& camera = top.add<Camera>("camera");
  auto& detector = top.add<Detector>("detector");
  top.connect(camera.frames, detector.frames);
  top.add_chain("sight", camera.frames, detector.found, 4ms);
}

template <class Result>
void expect_every_form(const Result& result, const std::string& word) {
  std::ostringstream text;
  std::ostringstream json;
  std::ostringstream html;
  text << result;
  tactus::report::write_json(json, result);
  tactus::report::page_of(result).write(html);
  for (const auto* form : {&text, &json, &html})
    EXPECT_NE(form->str().find(word), std::string::npos);
}

TEST(StudyApi, OneRunHasChainsStatisticsAndALog) {
  tactus::Coupled top{"top"};
  build(top);
  tactus::Runtime runtime{top, {.mode = tactus::Mode::predict, .warm_up = 10ms}};
  tactus::report::Timeline timeline;
  runtime.observe_jobs([&timeline](const tactus::JobRecord& job) { timeline.add(job); });
  std::ostringstream log;
  runtime.observe_transitions(
      [&log](const tactus::TransitionRecord& transition) { log << transition << '\n'; });
  const tactus::Report report = runtime.run_for(tactus::Duration::from_seconds(0.06) * 0.5);

  EXPECT_TRUE(report.deadlines_checked());
  const tactus::ChainReport& chain = report.chains.at(0);
  EXPECT_EQ(chain.met, 3U);
  EXPECT_EQ(chain.started, chain.met + chain.missed + chain.lost + chain.pending);
  EXPECT_EQ(chain.mean_latency, 3ms);
  EXPECT_EQ(chain.worst.at(1).running, 2ms);
  EXPECT_EQ(report.statistics.at(0).mean, 4);
  EXPECT_DOUBLE_EQ(report.statistics.at(1).mean, 2.5);
  EXPECT_NE(log.str().find("10ms:0 detector external [frames from camera]"), std::string::npos);
  expect_every_form(report, "sight");
  std::ostringstream csv;
  tactus::report::write_csv(csv, report);
  EXPECT_NE(csv.str().find("chain,sight,met,3\n"), std::string::npos);

  tactus::report::Page page;
  timeline.add_to(page);
  page.sections.push_back({"Mine", "", tactus::report::Lines{{"x"}, {"y"}, {{"curve", {{0, 1}}}}}});
  EXPECT_EQ(page.sections.size(), 3U);
}

TEST(StudyApi, AStudyIsSweptReplicatedAndAnalysed) {
  const tactus::report::Study study{
      .build = build, .options = {.mode = tactus::Mode::predict, .workers = 1}, .until = 30ms};
  const tactus::report::LoadSweep sweep =
      sweep_load(study, {.loads = {1, 2}, .policies = {tactus::Admission::guarded}});
  EXPECT_EQ(sweep.highest_load(tactus::Admission::guarded), 1);
  expect_every_form(sweep, "sight");

  const tactus::report::Replications runs =
      replicate(study, {.runs = 3, .confidence = 0.9, .threads = 1});
  EXPECT_TRUE(runs.at("detector.size").covers(4));
  expect_every_form(runs, "detector.size");

  const tactus::machine::Analysis analysis = analyze(study, 1.25);
  EXPECT_TRUE(analysis.schedulable);
  expect_every_form(analysis, "camera");

  tactus::Coupled top{"top"};
  build(top);
  tactus::Runtime runtime{top};
  const tactus::machine::DeclaredDesign declared = tactus::machine::design_of(runtime);
  EXPECT_EQ(declared.obstacle, "");
  EXPECT_EQ(declared.design.models.size(), 2U);
}

TEST(StudyApi, MainTakesFlagsOfTheApplicationsOwn) {
  int seen = 0;
  int least = 0;
  const auto observed = [&](tactus::Coupled& top, tactus::Runtime& runtime) {
    runtime.observe(top.add<Camera>("camera").frames, [&](tactus::Time, const auto&) {
      if (++seen >= least) runtime.stop();
    });
  };
  const tactus::report::Application application{
      .options = {.mode = tactus::Mode::predict},
      .until = 1000s,
      .description = "A camera",
      .flags = {{"--frames", "How many",
                 [&least](const std::string& text) { least = std::stoi(text); }}}};
  const std::array good{"camera", "--frames", "3"};
  EXPECT_EQ(tactus::report::run_main(3, good.data(), observed, application), 0);
  EXPECT_GE(seen, 3);
  const std::array bad{"camera", "--frames", "many"};
  EXPECT_EQ(tactus::report::run_main(3, bad.data(), observed, application), 2);
}

}  // namespace
}  // namespace study_api
