// Preemptible states. Their timing is tested on simulated cores, and their threads on the real
// clock.
#include <sched.h>

#include <array>
#include <atomic>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "support/support.hpp"

namespace tactus::test {
namespace {

/// Start and end.
using Slices = std::vector<std::pair<Time, Time>>;

void note_slices(Runtime& runtime, const Component& model, Slices& slices) {
  runtime.observe_jobs([&](const JobRecord& job) {
    if (job.model == &model && job.is_slice) slices.emplace_back(job.start, job.end);
  });
}

Puppet& once(Coupled& top, std::string name, Next state) {
  auto& puppet = top.add<Puppet>(std::move(name));
  puppet.first = state;
  return puppet;
}

constexpr Next fast_loop = after(1ms).deadline(2ms).wcet(200us);

TEST(Preemption, LetsAFastLoopShareACoreWithALongMandatoryJob) {
  for (const bool is_preemptible : {true, false}) {
    Coupled top{"top"};
    top.add<Puppet>("loop", fast_loop);
    top.add<Puppet>("mapper", after(20ms).deadline(40ms).wcet(10ms).preemptible(is_preemptible));
    const Report report = Runtime{top, {.mode = Mode::predict, .workers = 1}}.run_until(200ms);
    EXPECT_EQ(report.mandatory.missed == 0, is_preemptible);
    EXPECT_EQ(report.models[1].profile.mandatory_time, 90ms);
    EXPECT_TRUE(report.faithful());
  }
}

TEST(Preemption, GoesByDeadlineAmongAllMandatoryWork) {
  Coupled top{"top"};
  const Puppet& first = once(top, "first", after(0s).deadline(10ms).wcet(3ms).preemptible());
  once(top, "sooner", after(1ms).deadline(4ms).wcet(1ms).preemptible());
  once(top, "urgent", after(3ms).deadline(5ms).wcet(500us));
  once(top, "lax", after(500us).deadline(20ms).wcet(5ms));
  Runtime runtime{top, {.mode = Mode::predict, .workers = 1}};
  Slices slices;
  note_slices(runtime, first, slices);
  EXPECT_EQ(runtime.run().mandatory.met, 4);
  EXPECT_THAT(slices, ElementsAre(Pair(0s, 1ms), Pair(2ms, 3ms), Pair(3500us, 4500us)));
}

TEST(Preemption, StopsOptionalWorkAtItsDeadlineAndDropsItsOutput) {
  const State liar{"plan", after(1ms).deadline(3ms).wcet(100us).optional().preemptible(), 1s};
  Coupled top{"top"};
  Puppet& planner = once(top, "planner", enter(liar));
  bool was_told = false;
  planner.on_internal = [&] {
    was_told = planner.terminated();
    return passive();
  };
  Runtime runtime{top, {.mode = Mode::predict}};
  runtime.observe(planner.out, [](Time, int) { FAIL(); });
  Slices slices;
  note_slices(runtime, planner, slices);
  const Report report = runtime.run();
  EXPECT_THAT(slices, ElementsAre(Pair(1ms, 3ms)));
  EXPECT_TRUE(was_told);
  EXPECT_EQ(report.terminated, 1);
  EXPECT_EQ(report.optional.missed, 1);
}

TEST(Preemption, InputsThatComeMeanwhileWaitAndKeepTheirTimes) {
  Coupled top{"top"};
  const Puppet& mapper = once(top, "mapper", after(1ms).deadline(20ms).wcet(10ms).preemptible());
  Runtime runtime{top, {.mode = Mode::predict}};
  runtime.script(mapper.in, 2ms, 7);
  runtime.script(mapper.in, 3ms, 8);
  EXPECT_TRUE(runtime.run().faithful());
  EXPECT_THAT(mapper.bags, ElementsAre(Pair(2ms, ElementsAre(7)), Pair(3ms, ElementsAre(8))));
}

/// Plans when it has time, and brakes when it is told to.
class Driver final : public Atomic {
 public:
  Input<int> in{this, "in"};

 private:
  [[nodiscard]] InputTerms input_terms() const override { return {.reaction = &brake_}; }
  Next start() override { return after(1ms).deadline(50ms).wcet(20ms).optional().preemptible(); }
  Next external(Duration /*elapsed*/) override { return enter(brake_); }

  State brake_{"brake", after(0s).deadline(1ms).wcet(100us)};
};

TEST(Preemption, AnOptionalOutputIsStoppedForItsOwnModelsMandatoryWork) {
  Coupled top{"top"};
  const Driver& driver = top.add<Driver>("driver");
  Runtime runtime{top, {.mode = Mode::predict, .workers = 2}};
  runtime.script(driver.in, 5ms, 0);
  const Report report = runtime.run();
  EXPECT_EQ(report.mandatory.met, 1);
  EXPECT_EQ(report.terminated, 1);
}

TEST(GlobalEdf, RunsOptionalWorkOnAnIdleCoreUnlessItWasPlacedByHand) {
  for (const bool is_placed : {false, true}) {
    Coupled top{"top"};
    for (const unsigned worker : {0U, 1U})
      add_on(worker, top, std::to_string(worker),
             after(10ms).deadline(20ms).wcet(worker == 0 ? 9ms : 1ms));
    // They declare no load at first, so nothing but migration takes one off the busy worker.
    for (const char* name : {"a", "b"}) {
      auto& planner =
          top.add<Puppet>(name, after(10ms).deadline(20ms).wcet(4ms).optional().preemptible());
      planner.first = after(0s);
      if (is_placed) planner.place_on(0);
    }
    const Report report = Runtime{top, {.mode = Mode::predict, .workers = 2}}.run_until(995ms);
    EXPECT_EQ(report.optional.met, is_placed ? 0 : 198);
    EXPECT_EQ(report.mandatory.missed, 0);
  }
}

TEST(GlobalEdf, GivesTheCoresToTheEarliestDeadlines) {
  Coupled top{"top"};
  for (const int deadline : {50, 40, 30, 20, 10})
    once(top, std::to_string(deadline),
         after(1ms).deadline(1ms * deadline).wcet(2ms).optional().preemptible());
  Runtime runtime{top, {.mode = Mode::predict, .workers = 2}};
  std::set<std::pair<Time, std::string>> starts;
  runtime.observe_jobs([&](const JobRecord& job) {
    if (job.is_slice) starts.emplace(job.start, job.model->name());
  });
  EXPECT_EQ(runtime.run().optional.met, 5);
  EXPECT_THAT(starts, ElementsAre(Pair(1ms, "10"), Pair(1ms, "20"), Pair(3ms, "30"),
                                  Pair(3ms, "40"), Pair(5ms, "50")));
}

struct Overloaded {
  Overloaded() {
    top.add<Puppet>("loop", fast_loop);
    for (int i = 0; i < 5; ++i) {
      auto& planner = top.add<Puppet>(
          std::to_string(i),
          after(1ms * (3 + i)).deadline(1ms * (6 + i)).wcet(2ms).optional().preemptible());
      top.connect(planner.out, sink.in);
    }
  }

  Coupled top{"top"};
  Puppet& sink = top.add<Puppet>("sink");
};

TEST(Preemption, CostsNoMandatoryDeadlineWhenARunIsMadeInPieces) {
  Overloaded model;
  Runtime runtime{model.top, {.mode = Mode::predict, .workers = 1}};
  for (int piece = 0; piece < 100; ++piece) runtime.run_for(1100us);
  EXPECT_EQ(runtime.report().mandatory.met, 109);
}

TEST(Preemption, HidesNoMandatoryOverloadWhenARunIsMadeInPieces) {
  const auto misses = [](int pieces) {
    Coupled top{"top"};
    for (const char* name : {"a", "b"})
      top.add<Puppet>(name, after(10ms).deadline(20ms).wcet(6ms).preemptible());
    Runtime runtime{top, {.mode = Mode::predict, .workers = 1}};
    for (int piece = 0; piece < pieces; ++piece) runtime.run_for(Duration{1s} / pieces);
    return runtime.report().mandatory.missed;
  };
  EXPECT_GT(misses(1), 0);
  EXPECT_EQ(misses(100), misses(1));
}

TEST(Preemption, AFailureEndsTheRunWhileJobsAreOut) {
  for (const Mode mode : {Mode::predict, Mode::realtime}) {
    Overloaded model;
    once(model.top, "slow", after(5ms).wcet(20ms)).on_output = [] {
      throw std::runtime_error{"no map"};
    };
    EXPECT_EQ(error_of<RunError>([&] { Runtime{model.top, {.mode = mode, .workers = 3}}.run(); }),
              "top.slow at 5ms: no map");
  }
}

TEST(GlobalEdf, AJobThatItsOwnWorkerTakesBackTooLateHasMissed) {
  Coupled top{"top"};
  once(top, "planner", after(1ms).deadline(10ms).wcet(3ms).optional().preemptible());
  const State hog{.terms = after(2ms).wcet(50ms)};
  once(top, "hog", enter(hog)).place_on(0);
  const Report report = Runtime{top, {.mode = Mode::predict, .workers = 2}}.run();
  EXPECT_EQ(report.models.at(0).worker, 0);
  EXPECT_EQ(report.optional.missed, 1);
}

TEST(Preemption, IsRecordedAndReplayed) {
  for (const Mode mode : {Mode::predict, Mode::realtime}) {
    Overloaded original;
    Runtime runtime{original.top, {.mode = mode, .workers = 2}};
    runtime.record();
    EXPECT_TRUE(is_accounted_for(runtime.run_until(60ms)));
    Overloaded again;
    Runtime replay{again.top};
    replay.replay(runtime.recording());
    replay.run_until(60ms);
    EXPECT_EQ(again.sink.bags, original.sink.bags);
  }
}

TEST(Preemption, ShowsInATraceAsSlicesThatDoNotOverlap) {
  Overloaded model;
  Runtime runtime{model.top, {.mode = Mode::predict, .workers = 2}};
  runtime.trace();
  runtime.run_until(50ms);
  std::stringstream text;
  runtime.write_trace(text);
  std::map<int, double> ends;
  int preempted = 0;
  std::size_t arrows = 0;
  const nlohmann::json trace = nlohmann::json::parse(text);
  for (const auto& event : trace["traceEvents"]) {
    if (event["ph"] == "s") ++arrows;
    if (event["ph"] != "X") continue;
    if (event["args"].value("preempted", false)) ++preempted;
    EXPECT_GE(event["ts"].get<double>() + 1e-6, ends[event["tid"]]);
    ends[event["tid"]] = event["ts"].get<double>() + event["dur"].get<double>();
  }
  EXPECT_GT(preempted, 0);
  EXPECT_EQ(arrows, runtime.report().messages.delivered);
}

/// Its output is whatever it is given, and sends a value that travels on the heap.
class Background final : public Atomic {
 public:
  Output<std::string> out{this, "out"};
  std::function<void()> work = [] {};

  explicit Background(Next state) : state_{state} {}
  using Atomic::stop_requested;

 private:
  Next start() override { return state_; }
  void output() const override {
    out.send(std::string(100, 'x'));
    work();
  }

  Next state_;
};

TEST(OutputThreads, RunBesideTheWorkerInALowerClassAndSend) {
  for (const bool is_optional : {true, false}) {
    Coupled top{"top"};
    Puppet& loop = once(top, "loop", after(1ms));
    auto& job = top.add<Background>("job", after(0s).optional(is_optional).preemptible());
    Runtime runtime{top, {.mode = Mode::realtime, .workers = 1, .ordered_observers = true}};
    std::atomic<bool> has_begun = false;
    std::atomic<bool> worker_went_on = false;
    int policy = -1;
    job.work = [&] {
      policy = sched_getscheduler(0);
      has_begun = true;
      EXPECT_TRUE(eventually([&] { return worker_went_on.load(); }));
    };
    std::vector<std::string> sent;
    runtime.observe(job.out, [&](Time, const std::string& text) { sent.push_back(text); });

    loop.on_internal = [&] {
      worker_went_on = has_begun.load();
      return worker_went_on ? passive() : after(1ms);
    };
    runtime.run();
    EXPECT_EQ(policy, is_optional ? SCHED_IDLE : SCHED_BATCH);
    EXPECT_THAT(sent, ElementsAre(std::string(100, 'x')));
  }
}

TEST(OutputThreads, AreAskedToStopAtTheDeadlineAndWhenTheRunIs) {
  for (const Duration deadline : {Duration{20ms}, infinity}) {
    Coupled top{"top"};
    auto& job = top.add<Background>("job", after(0s).deadline(deadline).optional().preemptible());
    Runtime runtime{top, {.mode = Mode::realtime, .workers = 2}};
    job.work = [&] {
      if (deadline.is_infinite()) runtime.stop();
      EXPECT_TRUE(eventually([&] { return job.stop_requested(); }));
    };
    runtime.observe(job.out, [](Time, const std::string&) { FAIL(); });
    runtime.run();
    // A stall can have it discarded before it starts.
    const Report report = runtime.run();
    EXPECT_EQ(report.terminated + report.optional.discarded, 1);
  }
}

TEST(OutputThreads, AllHelpersOfAnOutputAreToldToStopAfterTheEndOfTheRun) {
  Coupled top{"top"};
  auto& job = top.add<Background>("job", after(0s).optional().preemptible());
  once(top, "urgent", after(5ms).deadline(1s).preemptible());
  job.work = [&job] {
    const auto poll = [&job] { EXPECT_TRUE(eventually([&] { return job.stop_requested(); })); };
    const std::array helpers{std::jthread{poll}, std::jthread{poll}};
  };
  const Report report = Runtime{top, {.mode = Mode::realtime, .workers = 1}}.run_for(10ms);
  EXPECT_EQ(report.terminated + report.optional.discarded, 1);
}

TEST(OutputThreads, PassAFailureOnWithItsModel) {
  Coupled top{"top"};
  top.add<Puppet>("loop", fast_loop);
  top.add<Background>("job", after(1ms).optional().preemptible()).work = [] {
    throw std::runtime_error{"no map"};
  };
  EXPECT_EQ(error_of<RunError>([&] { Runtime{top, {.mode = Mode::realtime, .workers = 2}}.run(); }),
            "top.job at 1ms: no map");
}

TEST(OutputThreads, AreNotUsedByTheApplicationsOwnLoop) {
  Coupled top{"top"};
  std::thread::id ran_on;
  top.add<Background>("job", after(0s).preemptible()).work = [&] {
    ran_on = std::this_thread::get_id();
  };
  Runtime runtime{top, {.mode = Mode::realtime}};
  EXPECT_TRUE(eventually([&] { return runtime.step().next.is_infinite(); }));
  EXPECT_EQ(ran_on, std::this_thread::get_id());
}

TEST(OutputThreads, LoseNoJobThroughStopsAndMigrations) {
  const State plan{"plan", after(700us).deadline(3ms).wcet(300us).optional().preemptible(),
                   100us,  &plan,
                   {},     2ms};
  const State loop{"loop", fast_loop, 200us, &loop};
  Coupled top{"top"};
  for (int i = 0; i < 8; ++i) top.add<Puppet>(std::to_string(i), enter(i < 2 ? loop : plan));
  Runtime runtime{top, {.mode = Mode::realtime, .workers = 3}};
  for (int stop = 0; stop < 10; ++stop) {
    runtime.launch(140ms);
    std::this_thread::sleep_for(5ms);
    runtime.stop();
    EXPECT_TRUE(is_accounted_for(runtime.wait()));
  }
  Report report = runtime.run_until(140ms);
  // A stop that came after its run had ended is kept for the next.
  if (report.stop_reason == StopReason::stopped) report = runtime.run_until(140ms);
  EXPECT_EQ(report.optional.released, 6 * 199);
  EXPECT_EQ(report.optional.pending + report.mandatory.pending, 0);
}

}  // namespace
}  // namespace tactus::test
