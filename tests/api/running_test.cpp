// The runtime, its options and its reports.
#include <sstream>

#include "models.hpp"

namespace api {
namespace {

using tactus::Mode;

TEST(Api, EveryOptionCanBeNamed) {
  const tactus::Options options{.mode = Mode::realtime,
                                .workers = 2,
                                .cpus = {tactus::describe_host().cpus.front()},
                                .seed = 1,
                                .cluster = nullptr,
                                .window = tactus::infinity,
                                .speed = 10,
                                .wait = tactus::Wait::sleep,
                                .fifo_priority = 0,
                                .lock_memory = false,
                                .admission = tactus::Admission::wrt,
                                .anchor = tactus::Anchor::schedule,
                                .global_admission = false,
                                .safety_margin = 50us,
                                .core_latency = 0s,
                                .ordered_observers = true,
                                .activity_threads = 1,
                                .max_steps = 100,
                                .max_message_bytes = 1U << 20U};
  Pair pair;
  const tactus::Report report = tactus::Runtime{pair.top, options}.run_for(3ms);
  EXPECT_THAT(pair.echo.heard, ElementsAre("0", "1"));
  EXPECT_TRUE(report.faithful());
  EXPECT_EQ(report.workers[1].cpu, options.cpus[0]);
  EXPECT_GE(tactus::max_workers, 512U);
}

TEST(Api, EnumerationsHaveNames) {
  const auto names = [](auto... values) { return (... + (std::string{to_string(values)} + ' ')); };
  using tactus::Admission, tactus::Anchor, tactus::MissCause, tactus::Outcome, tactus::StopReason,
      tactus::Wait;
  EXPECT_EQ(names(Mode::logical, Mode::realtime, Mode::predict), "logical realtime predict ");
  EXPECT_EQ(names(Wait::hybrid, Wait::spin, Wait::sleep), "hybrid spin sleep ");
  EXPECT_EQ(names(Admission::off, Admission::wrt, Admission::guarded), "off wrt guarded ");
  EXPECT_EQ(names(Anchor::schedule, Anchor::completion), "schedule completion ");
  EXPECT_EQ(names(StopReason::until, StopReason::quiescent, StopReason::stopped),
            "until quiescent stopped ");
  EXPECT_EQ(names(Outcome::met, Outcome::missed, Outcome::discarded), "met missed discarded ");
  EXPECT_EQ(names(MissCause::host, MissCause::behind, MissCause::optional, MissCause::overrun),
            "host behind optional overrun ");
  EXPECT_EQ(tactus::miss_causes[3], MissCause::overrun);
  EXPECT_THAT(std::string{tactus::version()}, testing::MatchesRegex("[0-9]+\\.[0-9]+\\.[0-9]+"));
}

TEST(Api, ARunGoesOnInStepsInTheBackgroundOrBlocking) {
  Pair pair;
  auto& twin = pair.top.add<Echo>("twin");
  twin.place_on(2);
  pair.top.connect(pair.ticker.out, twin.in, 100us);
  tactus::Runtime runtime{pair.top, {.workers = 3}};
  std::vector<std::string> seen;
  runtime.observe(twin.out, [&](tactus::Time, const std::string& text) { seen.push_back(text); });

  const tactus::Step step = runtime.step();
  EXPECT_EQ(step.next, 1100us);
  EXPECT_FALSE(step.stopped);
  EXPECT_EQ(runtime.step_until(2ms).now, 2ms);
  runtime.launch(2s);
  EXPECT_EQ(runtime.wait().now, 2s);
  EXPECT_FALSE(runtime.running());
  EXPECT_EQ(runtime.progress(), 2s);
  runtime.stop();
  EXPECT_EQ(runtime.run_until(3s).stop_reason, tactus::StopReason::stopped);
  runtime.run_for(1s);

  const tactus::MessageCounts counts = runtime.report().messages;
  EXPECT_THAT(
      (std::array{counts.sent, counts.delivered, counts.pending, counts.late, counts.discarded}),
      ElementsAre(2 * 2999, 2 * 2999, 0, 0, 0));
  EXPECT_EQ(seen, pair.echo.heard);
}

/// Its one computation is released at 1 ms, and ends 300 us later, which is 100 us late.
struct Tardy : Pair {
  Tardy() : Pair{tactus::after(1ms).deadline(1200us).wcet(300us)} {}

  tactus::Runtime runtime{top, {.mode = Mode::predict, .workers = 2}};
};

TEST(Api, AReportCoversTheRun) {
  const tactus::Report report = Tardy{}.runtime.run_for(1200us);
  EXPECT_EQ(std::tuple(report.mode, report.replayed, report.anchor, report.window),
            std::tuple(Mode::predict, false, tactus::Anchor::schedule, tactus::default_window));
  EXPECT_THAT((std::array{report.elapsed, report.max_lag, report.final_lag}),
              ElementsAre(1300us, 300us, 100us));
  EXPECT_GT(report.setup_time + report.run_time, 0s);
  EXPECT_EQ(report.transitions, 3U);
  EXPECT_EQ(report.outside_inputs + report.warnings.size() + report.ranks.size(), 0U);
  tactus::ComputationCounts all = report.optional;
  all += report.mandatory;
  EXPECT_THAT((std::array{all.released, all.met, all.missed, all.discarded, all.pending}),
              ElementsAre(2, 1, 1, 0, 0));
  const tactus::WorkerReport& worker = report.workers[0];
  EXPECT_EQ(std::tuple(worker.pinned, worker.models, worker.transitions, worker.rank),
            std::tuple(false, 1, 1, 0));
  EXPECT_EQ(worker.lateness.count() + 1, report.lateness.count());
  EXPECT_EQ(worker.profile.busy, 300us);
}

TEST(Api, EachMissHasACause) {
  Tardy tardy;
  std::vector<tactus::JobRecord> jobs;
  tardy.runtime.observe_jobs([&](const tactus::JobRecord& job) {
    if (job.model == &tardy.ticker) jobs.push_back(job);
  });
  const tactus::Report report = tardy.runtime.run_for(1200us);

  const tactus::JobRecord& job = jobs.at(0);
  EXPECT_EQ(std::tuple(job.state, job.worker, job.is_input, job.is_optional, job.outcome),
            std::tuple("", 0, false, false, tactus::Outcome::missed));
  EXPECT_THAT((std::array{job.release, job.start, job.end, job.deadline}),
              ElementsAre(1ms, 1ms, 1300us, 1200us));
  const tactus::Miss& miss = report.misses.at(0);
  EXPECT_EQ(std::tie(miss.model, miss.state, miss.worker, miss.release, miss.end, miss.deadline,
                     miss.cause, miss.culprit),
            std::tuple("top.ticker", "", 0, 1ms, 1300us, 1200us, tactus::MissCause::overrun, ""));
  EXPECT_LE(report.misses.size(), tactus::Report::max_misses);

  const tactus::ModelProfile& model = report.models.at(0);
  EXPECT_EQ(std::tuple(model.path, model.worker, model.culprits.size()),
            std::tuple("top.ticker", 0, 0));
  const tactus::DeadlineProfile& profile = model.profile;
  EXPECT_THAT((std::array{profile.mandatory.missed, profile.optional.released, profile.overruns,
                          profile.misses[3]}),
              ElementsAre(1, 0, 0, 1));
  EXPECT_THAT((std::array{profile.lateness.max(), profile.response.max(), profile.slack.max(),
                          profile.mandatory_time, profile.useful_optional_time}),
              ElementsAre(0s, 300us, 0s, 300us, 0s));
}

TEST(Api, OptionalWorkIsShed) {
  Pair pair{tactus::after(1ms).deadline(1100us).wcet(1ms).optional()};
  tactus::Runtime{pair.top, {.mode = Mode::predict}}.run_for(3ms);
  EXPECT_EQ(pair.ticker.shed, 2);
}

TEST(Api, HistogramsMerge) {
  tactus::Histogram some;
  some.reserve();
  some.record(5ns);
  tactus::Histogram all;
  all.record(9ns);
  all.merge(some);
  EXPECT_EQ(std::tuple(all.count(), all.quantile(0.5), all.max()), std::tuple(2, 5ns, 9ns));
}

TEST(Api, AModelAndItsRunCanBeDrawn) {
  Tardy tardy;
  const tactus::Structure structure = tardy.runtime.structure();
  const tactus::Structure::Wire& wire = structure.wires.at(0);
  const tactus::Structure::Model& receiver = structure.models.at(wire.to);
  EXPECT_EQ(std::tuple(structure.workers, wire.from, wire.delay, receiver.worker),
            std::tuple(2, 0, 100us, 1));
  EXPECT_TRUE(wire.output == &tardy.ticker.out && wire.input == &tardy.echo.in &&
              receiver.model == &tardy.echo);
  std::ostringstream text;
  write_graph(text, structure);
  EXPECT_THAT(text.str(), HasSubstr("digraph"));

  static_assert(tactus::TraceOptions::jobs_limit >= 100'000'000);
  tardy.runtime.trace({.from = 0s, .max_jobs = 100});
  tardy.runtime.run_for(2ms);
  const TemporaryFile trace{"trace.json"};
  tactus::OutputFile file{trace.path};
  EXPECT_EQ(tardy.runtime.write_trace(file.stream()), tactus::infinity);
  file.check();
  file.finish();
  EXPECT_GT(file_size(trace.path), 0U);
}

TEST(Api, TheHostIsDescribedAndMeasured) {
  const tactus::Host host = tactus::describe_host();
  EXPECT_GE(host.cpus.size(), host.cores);
  EXPECT_GT(host.quota.value_or(1), 0) << host.processor;
  for (const tactus::Cache& cache : host.caches)
    EXPECT_GT(cache.level + cache.bytes + cache.cpus, 0U);
  const tactus::HostLatency latency = tactus::measure_host();
  EXPECT_GE(latency.suggested_window, latency.wake_up.quantile(0.5));
  EXPECT_GE(latency.suggested_window, latency.core_to_core.quantile(0.5));
}

}  // namespace
}  // namespace api
