// Placement by declared load, and costs that vary or are charged in `predict` mode.
#include <tactus/host.hpp>

#include "support/support.hpp"

namespace tactus::test {
namespace {

constexpr Next sixty_percent = after(10ms).deadline(20ms).wcet(6ms);

std::vector<unsigned> workers_of(Coupled& top, const Options& options) {
  std::vector<unsigned> workers;
  for (const Structure::Model& model : Runtime{top, options}.structure().models)
    workers.push_back(model.worker);
  return workers;
}

TEST(Loads, PartHeavyTasksThatCountingWouldPutTogether) {
  Coupled top{"top"};
  for (const char* name : {"a", "b"}) top.add<Puppet>(name, sixty_percent);
  for (const char* name : {"c", "d"}) top.add<Puppet>(name);
  EXPECT_THAT(workers_of(top, {.workers = 2}), ElementsAre(0, 0, 1, 1));
  for (const unsigned workers : {2U, 0U}) {
    const Report report = Runtime{top, {.mode = Mode::predict, .workers = workers}}.run_until(1s);
    EXPECT_EQ(report.workers.size(), 2);
    EXPECT_EQ(report.mandatory.missed, 0);
  }
}

TEST(Loads, GetAWorkerEachIfNoTwoFitTogether) {
  Coupled top{"top"};
  for (int i = 0; i < 10; ++i) top.add<Puppet>(std::to_string(i), sixty_percent);
  EXPECT_EQ((Runtime{top, {.mode = Mode::predict}}.structure().workers), 10);
}

TEST(Loads, NoWorkersAskedForHeedsPlaceOnAndTheHost) {
  Coupled top{"top"};
  add_on(2, top, "far");
  EXPECT_THAT(workers_of(top, {.mode = Mode::predict}), ElementsAre(2));

  Coupled heavy{"heavy"};
  for (const char* name : {"a", "b"}) heavy.add<Puppet>(name, sixty_percent);
  EXPECT_EQ((Runtime{heavy, {.mode = Mode::realtime}}.structure().workers),
            std::min(2U, describe_host().usable_cores()));
}

class HeavyStage final : public Atomic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

 private:
  [[nodiscard]] InputTerms input_terms() const override { return {.reaction = &work_}; }

  State work_{.terms = after(0s).wcet(6ms), .sends = {&out}};
};

TEST(Loads, CountReactionsAtTheRateOfTheirSourcesAndIgnoreOptionalModels) {
  Coupled top{"top"};
  const Puppet& sensor = top.add<Puppet>("sensor", after(10ms));
  const auto& first = top.add<HeavyStage>("first");
  top.connect(sensor.out, first.in);
  top.connect(first.out, top.add<HeavyStage>("second").in);
  for (const char* name : {"c", "d", "e"}) top.add<Puppet>(name);
  const std::vector<unsigned> alone = workers_of(top, {.mode = Mode::predict, .workers = 2});
  EXPECT_NE(alone[1], alone[2]);

  for (const char* name : {"x", "y", "z"}) top.add<Puppet>(name, sixty_percent.optional());
  std::vector<unsigned> with_optional = workers_of(top, {.mode = Mode::predict, .workers = 2});
  with_optional.resize(alone.size());
  EXPECT_EQ(with_optional, alone);
}

class StartsAnActivity final : public Atomic {
 public:
  Output<int> out{this, "out"};
  Activity<> job{this, "job"};
  std::vector<std::uint64_t> draws;
  std::vector<Time> ends;
  Duration takes = 3ms;
  Duration limit = 10ms;
  bool sends_too_soon = false;

 private:
  Next start() override {
    if (sends_too_soon) out.send(0);
    draws.push_back(random()());
    job.start({takes, limit});
    return passive();
  }
  Next external(Duration /*elapsed*/) override {
    draws.push_back(random()());
    ends.push_back(now());
    return passive();
  }
};

TEST(Loads, AModelIsStartedOnceAndAlikeWhetherOrNotPlacementAsksFirst) {
  Coupled top{"top"};
  auto& starter = top.add<StartsAnActivity>("starter");
  top.connect(starter.out, top.add<Puppet>("sink").in);
  Runtime{top}.run();
  const std::vector<std::uint64_t> logical = std::exchange(starter.draws, {});
  {
    Runtime runtime{top, {.mode = Mode::predict, .workers = 2}};
    std::ignore = runtime.structure();
    runtime.run();
  }
  EXPECT_EQ(starter.draws, logical);
  EXPECT_THAT(starter.ends, ElementsAre(3ms, 3ms));

  starter.sends_too_soon = true;
  EXPECT_EQ(error_of<RunError>([&] { Runtime{top, {.mode = Mode::predict, .workers = 2}}.run(); }),
            "top.starter at 0s: send() may only be called from output()");
}

TEST(ChargedActivities, TakeTheTimeThatTheirWorkerLeavesByDeadline) {
  Coupled top{"top"};
  top.add<Puppet>("loop", after(1ms).deadline(2ms).wcet(500us));
  const auto& later = top.add<StartsAnActivity>("later");
  auto& sooner = top.add<StartsAnActivity>("sooner");
  sooner.takes = 1200us;
  sooner.limit = 5ms;
  auto& overdue = top.add<StartsAnActivity>("overdue");
  overdue.limit = 11ms;
  top.add<Puppet>("extra", after(2ms).deadline(4ms).wcet(100us).optional());
  const Report report =
      Runtime{top, {.mode = Mode::predict, .workers = 1, .charge_activities = true}}.run_until(
          20ms);
  EXPECT_THAT(sooner.ends, ElementsAre(1700us));
  EXPECT_THAT(later.ends, ElementsAre(7700us));
  EXPECT_THAT(overdue.ends, ElementsAre(11ms));
  EXPECT_EQ(report.activities.overdue, 1);
  EXPECT_EQ(report.mandatory.missed, 0);
}

std::vector<Duration> drawn_work(const State& state, std::uint64_t seed, unsigned workers) {
  Coupled top{"top"};
  top.add<Puppet>("task", enter(state));
  Runtime runtime{top, {.mode = Mode::predict, .workers = workers, .seed = seed}};
  std::vector<Duration> work;
  runtime.observe_jobs([&work](const JobRecord& job) { work.push_back(job.end - job.start); });
  runtime.run_until(1s);
  return work;
}

TEST(WorkRanges, AreDrawnEvenlyByTheSeed) {
  State state{.terms = after(1ms).wcet(1ms), .work = 200us, .max_work = 600us};
  const std::vector<Duration> work = drawn_work(state, 1, 1);
  EXPECT_EQ(work, drawn_work(state, 1, 3));
  EXPECT_NE(work, drawn_work(state, 2, 1));
  EXPECT_GE(std::ranges::min(work), 200us);
  EXPECT_LE(std::ranges::max(work), 600us);
  // Five standard deviations.
  EXPECT_NEAR(
      static_cast<double>(std::ranges::count_if(work, [](Duration each) { return each < 300us; })),
      250, 70);

  state.max_work = 100us;
  EXPECT_THAT(error_of<RunError>([&] { return drawn_work(state, 1, 1); }),
              HasSubstr("has a max_work of 100us"));
}

}  // namespace
}  // namespace tactus::test
