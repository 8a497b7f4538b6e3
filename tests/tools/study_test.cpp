// The report library's studies of C++ models: replications, load sweeps and analyses.
#include <nlohmann/json.hpp>
#include <sstream>
#include <tactus/report/report.hpp>

#include "examples/autoware.hpp"
#include "examples/queue.hpp"
#include "study/student.hpp"
#include "support/tasks.hpp"

namespace tactus::test {
namespace {

using Fit = machine::Analysis::Verdict;

report::Study queue_study(const examples::Queue::Shape& shape, std::uint64_t seed, Time until) {
  return {[shape](Coupled& top) { examples::Queue::build(top, shape); },
          {.seed = seed, .warm_up = 200ms},
          until};
}

TEST(Summary, WritesThreeOrMoreCpusInARowAsARange) {
  Report report;
  for (const unsigned cpu : {0U, 1U, 4U, 5U, 6U, 7U, 8U, 9U}) {
    WorkerReport& worker = report.workers.emplace_back();
    worker.cpu = cpu;
    worker.pinned = cpu != 8;
  }
  std::ostringstream summary;
  summary << report;
  EXPECT_THAT(summary.str(), HasSubstr("8, pinned to CPUs 0, 1, 4-7, none, 9\n"));
}

TEST(Replications, StudentsQuantilesAreThoseOfTheTables) {
  EXPECT_NEAR(report::student_t(0.95, 1), 12.7062, 1e-4);
  EXPECT_NEAR(report::student_t(0.95, 2), 4.3027, 1e-4);
  EXPECT_NEAR(report::student_t(0.99, 9), 3.2498, 1e-4);
  EXPECT_NEAR(report::student_t(0.90, 30), 1.6973, 1e-4);
  EXPECT_NEAR(report::student_t(0.95, 100'000), 1.96, 1e-4);
}

TEST(Replications, CoverTheMeansOfQueuesNineteenTimesInTwenty) {
  // M/M/1 waits rho / (mu - lambda). For M/M/3 at 2 erlangs, 4 in 9 are delayed, for 2 ms each.
  const examples::Queue::Shape one{1, 1ms, 500us};
  const examples::Queue::Shape three{3, 1ms, 2ms};
  EXPECT_EQ(one.mean_wait(), 500us);
  EXPECT_EQ(three.mean_wait(), Duration{2ms} * (4.0 / 9));
  for (const examples::Queue::Shape& shape : {one, three}) {
    constexpr unsigned trials = 200;
    constexpr unsigned runs = 8;
    int waits = 0;
    int lengths = 0;
    for (std::uint64_t trial = 0; trial < trials; ++trial) {
      const auto result = replicate(queue_study(shape, trial * runs, 4s), {.runs = runs});
      waits += result.at("station.wait").covers(shape.mean_wait().seconds()) ? 1 : 0;
      lengths += result.at("station.length").covers(shape.mean_length()) ? 1 : 0;
    }
    std::cout << "M/M/" << shape.servers << ": " << waits << " and " << lengths << " of " << trials
              << '\n';
    // 190 are expected, with a standard deviation of 3.1.
    EXPECT_NEAR(waits, 190, 9);
    EXPECT_NEAR(lengths, 190, 9);
  }
}

TEST(Replications, DoNotDependOnTheThreadsAndEachIsTheRunOfItsSeed) {
  const report::Study study = queue_study({}, 5, 500ms);
  const report::Replications alone = replicate(study, {.runs = 6, .threads = 1});
  EXPECT_EQ(alone.at("station.wait").values,
            replicate(study, {.runs = 6, .threads = 4}).at("station.wait").values);
  Coupled top{"model"};
  examples::Queue::build(top, {});
  EXPECT_EQ((Runtime{top, {.seed = 7, .warm_up = 200ms}}.run_for(500ms).statistics.at(0).mean),
            alone.at("station.wait").values.at(2));
  EXPECT_THAT(error_of([&] { std::ignore = alone.at("station.wiat"); }),
              HasSubstr("did you mean station.wait?"));
}

struct Dice final : PeriodicTask {
  Mean roll{this, "roll"};

  Dice() : PeriodicTask{1ms} {}
  void run() override { roll.record(random().uniform()); }
  void checkpoint(Archive& /*archive*/) override {}
};

TEST(Replications, FromACheckpointEachIsTheFutureOfItsOwnSeed) {
  Coupled first{"model"};
  first.add<Dice>("dice");
  Runtime saver{first, {.seed = 6}};
  saver.allow_checkpoints();
  saver.run_until(10ms);
  const Checkpoint warm = saver.checkpoint();
  const auto future = [&warm](std::optional<std::uint64_t> seed) {
    Coupled top{"model"};
    top.add<Dice>("dice");
    Runtime runtime{top, {.seed = 99}};
    runtime.restore(warm, seed);
    return runtime.run_until(20ms).statistics.at(0).mean;
  };
  const auto build = [&warm](Coupled& top, Runtime& runtime) {
    top.add<Dice>("dice");
    runtime.restore(warm);
  };
  const report::Replications runs = report::replicate({build, {.seed = 5}, 20ms}, {.runs = 3});
  EXPECT_EQ(runs.at("dice.roll").values, (std::vector{future(5), future(6), future(7)}));
  EXPECT_GT(runs.at("dice.roll").half_width, 0);
  EXPECT_EQ(future({}), saver.run_until(20ms).statistics.at(0).mean);
  EXPECT_THAT(report::analyze({build}).reason, HasSubstr("it is restored from a checkpoint"));
}

TEST(Replications, NameTheLowestSeedThatFailedAndCanBeStopped) {
  const auto build = [](Coupled& top) {
    auto& model = top.add<Puppet>("model", after(1ms));
    model.on_output = [&model] {
      if (model.random().chance(0.1)) throw Error{"unlucky"};
    };
  };
  const auto failure = [&](unsigned threads) {
    return error_of<Error>(
        [&] { std::ignore = report::replicate({build, {}, 3ms}, {.threads = threads}); });
  };
  EXPECT_THAT(failure(1),
              testing::MatchesRegex("with the seed [0-9]+, model.model at .ms: unlucky"));
  EXPECT_EQ(failure(2), failure(1));

  const std::stop_source stop;
  report::Study endless = queue_study({}, 0, 100ms);
  endless.stop = stop.get_token();
  endless.on_progress = [&stop](double) { stop.request_stop(); };
  const report::Replications some = replicate(endless, {.threads = 1});
  EXPECT_TRUE(some.was_stopped);
  EXPECT_EQ(some.seeds.size(), 1);
}

/// It fits up to a load of 2.
void build_pipeline(Coupled& top) {
  auto& sensor = add_periodic(top, "sensor", 10ms, {.wcet = 1ms});
  auto& filter = add_triggered(top, "filter", {.deadline = 6ms, .wcet = 2ms});
  add_periodic(top, "extra", 10ms, {.deadline = 5ms, .wcet = 2ms, .optional = true});
  top.connect(sensor.out, filter.in[0]);
  top.add_chain("all", sensor.out, filter.out, 6ms);
}

TEST(LoadSweep, OfCxxModelsIsThatOfSlowerCores) {
  const report::LoadSweep sweep = report::sweep_load(
      {build_pipeline, {.mode = Mode::predict, .workers = 1}, 100ms}, {{1, 2, 2.5}});
  EXPECT_EQ(sweep.highest_load(Admission::guarded), 2);
  EXPECT_EQ(sweep.highest_load(Admission::off), 1);
  const report::LoadSweep::Point& doubled = sweep.points.at(5);
  EXPECT_EQ(doubled.optional.discarded, 10);
  EXPECT_EQ(doubled.chains.at(0).latency.quantile(0.5), 6ms);
  EXPECT_EQ(doubled.chains[0].deadline, 6ms);
  EXPECT_THAT((std::ostringstream{} << sweep).str(), HasSubstr("7.5 ms / 10 / 0"));
  EXPECT_THAT(error_of([] { std::ignore = report::sweep_load({build_pipeline, {}, 1s}); }),
              HasSubstr("logical mode"));
}

TEST(DeclaredAnalysis, FindsTheLoadAtWhichTasksStopFitting) {
  const report::Study study{build_pipeline, {.workers = 1}};
  const machine::Analysis analysis = analyze(study);
  EXPECT_EQ(analysis.verdict, Fit::fits) << analysis.reason;
  EXPECT_EQ(analysis.period, 10ms);
  EXPECT_NEAR(analysis.utilization, 0.3, 1e-9);
  EXPECT_NEAR(analysis.max_load.value_or(0), 2, 0.01);
  EXPECT_THAT(analysis.assumptions, IsEmpty());
  EXPECT_FALSE(analyze(study, 2.1).schedulable);
}

TEST(DeclaredAnalysis, KnowsTheRatesOfJoins) {
  const auto build = [](Coupled& top) {
    top.add<examples::Autoware>("car", examples::Autoware::Shape{});
  };
  const machine::Analysis analysis = report::analyze({build, {.workers = 1}});
  EXPECT_EQ(analysis.verdict, Fit::fits) << analysis.reason;
  EXPECT_EQ(analysis.period, 600ms);
  EXPECT_NEAR(analysis.utilization, 0.3, 1e-9);
  EXPECT_NEAR(analysis.optional_utilization, 0.65, 1e-9);
}

/// Brakes only for a value that never comes.
class Brake final : public Atomic {
 public:
  Input<Samples> in{this, "in"};

 private:
  [[nodiscard]] InputTerms input_terms() const override { return {.reaction = &stop_}; }
  Next external(Duration /*elapsed*/) override {
    return in.front().empty() ? enter(stop_) : resume();
  }

  State stop_{.name = "stop", .terms = after(0s).deadline(3ms).wcet(4ms)};
};

TEST(DeclaredAnalysis, TakesADeclaredReactionToHappenAndIsUndecidedWithoutDeclarations) {
  const machine::Analysis worst = report::analyze({[](Coupled& top) {
    top.connect(add_periodic(top, "sensor", 10ms, {}).out, top.add<Brake>("brake").in);
  }});
  EXPECT_EQ(worst.verdict, Fit::infeasible);
  EXPECT_THAT(worst.assumptions, ElementsAre("brake: every input on in starts the state stop"));

  const machine::Analysis unknown =
      report::analyze({[](Coupled& top) { top.add<Puppet>("loose", after(1ms)); }});
  EXPECT_EQ(unknown.verdict, Fit::undecided);
  EXPECT_THAT((std::ostringstream{} << unknown).str(),
              HasSubstr("loose enters a state that it has not declared"));
}

/// Sends in every tenth run.
class Seldom final : public PeriodicTask {
 public:
  Output<Samples> out{this, "out"};

  Seldom() : PeriodicTask{10ms, {.wcet = 1ms}} {}

 private:
  void run() override {
    if (++runs_ % 10 == 0) out.send({});
  }

  int runs_ = 0;
};

TEST(DeclaredAnalysis, NeverSaysThatItFitsOnTheStrengthOfASendThatIsSkipped) {
  const auto build = [](Coupled& top) {
    top.connect(top.add<Seldom>("seldom").out,
                add_triggered(top, "next", {.deadline = 5ms, .wcet = 1ms}).in[0]);
  };
  const machine::Analysis analysis = report::analyze({build, {.workers = 1}, 200ms});
  EXPECT_EQ(analysis.verdict, Fit::undecided);
  EXPECT_THAT(analysis.reason, HasSubstr("seldom.out does not send every time"));
}

TEST(DeclaredAnalysis, FindsAChainThatMissesThoughItsStagesDoNot) {
  const auto build = [](Coupled& top) {
    auto& sensor = add_periodic(top, "sensor", 10ms, {.wcet = 1ms});
    auto& filter = add_triggered(top, "filter", {.deadline = 6ms, .wcet = 2ms});
    top.connect(sensor.out, filter.in[0]);
    top.add_chain("all", sensor.out, filter.out, 2ms);
  };
  const machine::Analysis analysis = report::analyze({build, {.workers = 1}});
  EXPECT_FALSE(analysis.schedulable);
  EXPECT_EQ(analysis.reason, "The chain all takes up to 3 ms, and its deadline is 2 ms.");
}

TEST(Autoware, ItsHotPathMissesNothingBesideTwiceTheCoresCapacity) {
  for (const unsigned workers : {1U, 2U}) {
    for (const bool is_preemptible : {false, true}) {
      const examples::Autoware::Shape shape{
          .optional_work = examples::Autoware::work_for(2.0 * workers),
          .is_preemptible = is_preemptible};
      examples::Autoware guarded{shape};
      const Report report =
          Runtime{guarded, {.mode = Mode::predict, .workers = workers}}.run_for(6s);
      EXPECT_EQ(report.mandatory.missed, 0);
      EXPECT_EQ(report.chains.at(0).met, 60);
      EXPECT_EQ(guarded.score().estimates, 60);
      EXPECT_GT(report.optional.met, 60);
      EXPECT_GT(guarded.score().dropped, 0);

      examples::Autoware plain{shape};
      const Options off{.mode = Mode::predict, .workers = workers, .admission = Admission::off};
      EXPECT_GT((Runtime{plain, off}.run_for(6s).chains.at(0).missed), 0);
    }
  }
}

TEST(ReportOutput, SaysThatLogicalModeChecksNoDeadlineAndKeepsNamesAsText) {
  Coupled top{"top"};
  auto& task = add_periodic(top, "=a,\x1b", 1ms, {.wcet = 2ms});
  top.add_chain("@c", task.out, task.out);
  const Report logical = Runtime{top}.run_for(5ms);
  EXPECT_THAT((std::ostringstream{} << logical).str(),
              testing::AllOf(HasSubstr("not checked"), testing::Not(HasSubstr(" met"))));
  std::ostringstream object;
  report::write_json(object, logical);
  EXPECT_EQ(nlohmann::json::parse(object.str())["deadlines_checked"], false);

  const Report predicted = Runtime{top, {.mode = Mode::predict}}.run_for(5ms);
  EXPECT_THAT((std::ostringstream{} << predicted).str(), testing::Not(HasSubstr("\x1b")));
  std::ostringstream csv;
  report::write_csv(csv, predicted);
  EXPECT_THAT(csv.str(),
              testing::AllOf(testing::StartsWith("part,name,figure,value\nrun,,format,1\n"),
                             HasSubstr("model,\"'=a,\x1b\",mandatory.missed,5\n"),
                             HasSubstr("chain,'@c,latency_ns.max,6000000\n")));
}

}  // namespace
}  // namespace tactus::test
