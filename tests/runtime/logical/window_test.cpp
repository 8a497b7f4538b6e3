// Lookahead windows give what steps do, however a run is cut up.
#include "support/property.hpp"
#include "support/scattered.hpp"

namespace tactus::test {
namespace {

constexpr Time windows_end = 30us;

ScatteredModels::Shape some_scattered_shape() {
  return {.seed = static_cast<std::uint64_t>(from_to(0, 1'000'000)),
          .models = static_cast<std::size_t>(from_to(128, 450)),
          .fan_out = static_cast<std::size_t>(from_to(0, 2)),
          .grain = *rc::gen::element<Duration>(1ns, 1ns, 20ns, 50ns),
          .longest_advance = 8us,
          .least_delay = *rc::gen::element<Duration>(1us, 1us, 3us, 11us),
          .more_delays = *rc::gen::element<std::uint64_t>(0, 1, 6),
          .has_bursts = from_to(0, 2) == 0};
}

/// On one worker, only a window calls a model for an earlier time than the one before.
struct OrderWatch {
  Time latest;
  int steps_back = 0;

  void note(Time now) { steps_back += now < std::exchange(latest, now) ? 1 : 0; }
};

int steps_back_in(const ScatteredModels::Shape& shape) {
  ScatteredModels models{shape};
  OrderWatch watch;
  models.on_transition = [&watch](std::size_t, Time now) { watch.note(now); };
  Runtime{models, {.workers = 1}}.run_until(windows_end);
  return watch.steps_back;
}

TEST(Windows, AreTakenOnlyForManyModelsWithScatteredEventsAndDelays) {
  EXPECT_GT(steps_back_in({}), 1000);
  EXPECT_GT(steps_back_in({.fan_out = 0}), 100);
  EXPECT_GT(steps_back_in({.grain = 50ns, .longest_advance = 8us}), 500);
  EXPECT_EQ(steps_back_in({.models = 127}), 0);
  EXPECT_EQ(steps_back_in({.grain = 1us}), 0);
  EXPECT_EQ(steps_back_in({.least_delay = 0s, .more_delays = 3}), 0);
}

RC_GTEST_PROP(Windows, GiveWhatStepsDoOnAnyWorkersAndAcrossPausesAndStops, ()) {
  const ScatteredModels::Shape shape = some_scattered_shape();
  ScatteredModels models{shape};
  // The lower limit cuts windows short.
  Runtime runtime{models,
                  {.workers = *rc::gen::element(1U, 1U, 2U, 3U),
                   .max_message_bytes = *rc::gen::element(1U << 30U, 1U << 20U)}};
  models.observe_some(runtime);
  std::atomic<int> transitions = 0;
  const int stop_every = *rc::gen::element(701, 1500, 1'000'000);
  models.on_transition = [&](std::size_t, Time) {
    if (++transitions % stop_every == 0) runtime.stop();
  };
  for (const Time end : {Time{1ns * from_to(0, 30'000)}, windows_end}) {
    while (runtime.run_until(end).stop_reason == StopReason::stopped)
      RC_ASSERT(is_accounted_for(runtime.report()));
  }
  RC_ASSERT(models.result(runtime.report()) == result_in_steps(shape, windows_end));
}

TEST(Windows, AStopLeavesNoModelBehindTheOneThatAskedForIt) {
  for (const std::size_t asker : {0U, 100U, 199U}) {
    ScatteredModels models{{}};
    Runtime runtime{models, {.workers = 1}};
    Time asked = infinity;
    models.on_transition = [&](std::size_t model, Time now) {
      if (model != asker || now < 20us || !asked.is_infinite()) return;
      asked = now;
      runtime.stop();
    };
    const Report report = runtime.run_until(1ms);
    EXPECT_GT(report.now, asked);
    EXPECT_LE(report.now, asked + 1us);
  }
}

TEST(Windows, ARunThatWasStoppedInOneCanBeSavedAndRestored) {
  const ScatteredModels::Shape shape{.more_delays = 2};
  ScatteredModels first{shape};
  Runtime stopped{first, {.workers = 1}};
  stopped.allow_checkpoints();
  int transitions = 0;
  first.on_transition = [&](std::size_t, Time) {
    if (++transitions == 2000) stopped.stop();
  };
  ASSERT_EQ(stopped.run_until(windows_end).stop_reason, StopReason::stopped);

  ScatteredModels second{shape};
  Runtime restored{second, {.workers = 1}};
  restored.restore(stopped.checkpoint());
  ScatteredModels::Result expected = result_in_steps(shape, windows_end);
  expected.sightings.clear();
  EXPECT_EQ(second.result(restored.run_until(windows_end)), expected);
}

RC_GTEST_PROP(Windows, AStopAndThenAShortRunLeaveNoInputToBeRestoredTwice, ()) {
  const auto script = [](const ScatteredModels& models, Runtime& runtime) {
    for (int i = 0; i < 300; ++i) runtime.script(models.input(0), 100ns * i, 1);
  };
  const ScatteredModels::Shape shape{
      .seed = static_cast<std::uint64_t>(from_to(0, 1000)), .models = 300, .fan_out = 0};
  ScatteredModels first{shape};
  Runtime stopped{first, {.workers = *rc::gen::element(1U, 2U)}};
  stopped.allow_checkpoints();
  script(first, stopped);
  std::atomic<int> until_stop = from_to(1500, 2500);
  first.on_transition = [&](std::size_t, Time) {
    if (--until_stop == 0) stopped.stop();
  };
  stopped.run_until(windows_end);
  stopped.run_for(1ns * from_to(1, 100));
  if (from_to(0, 1) == 0) {
    stopped.stop();
    stopped.run_for(1us);
  }

  ScatteredModels second{shape};
  Runtime restored{second, {.workers = 1}};
  script(second, restored);
  restored.restore(stopped.checkpoint());
  RC_ASSERT(second.result(restored.run_until(1ms)) == first.result(stopped.run_until(1ms)));
}

TEST(Windows, AreHeldBackBeforeTheirOutputsPassTheLimitOnMessages) {
  Coupled top{"top"};
  std::vector<Puppet*> models(3000);
  for (int i = 0; Puppet * &model : models) {
    model = &top.add<Puppet>(std::to_string(i), after(100us + 31ns * i));
    ++i;
  }
  Runtime runtime{top, {.workers = 1, .max_message_bytes = std::size_t{128} * 1024}};
  std::uint64_t seen = 0;
  for (const Puppet* model : models) runtime.observe(model->out, [&seen](Time, int) { ++seen; });
  const Report report = runtime.run_until(2ms);
  EXPECT_GT(seen, 30'000);
  EXPECT_EQ(seen, report.transitions);
}

RC_GTEST_PROP(Windows, ReportTheFailureThatStepsWouldMeetFirst, ()) {
  const ScatteredModels::Shape shape = some_scattered_shape();
  const Time from = 1ns * from_to(15'000, 25'000);
  const auto failure = [&](unsigned workers, bool in_steps) {
    ScatteredModels models{shape};
    Runtime runtime{models, {.workers = workers}};
    if (in_steps) runtime.observe_jobs([](const JobRecord&) {});
    models.on_transition = [from](std::size_t model, Time now) {
      if (now >= from && model % 9 == 4) throw std::runtime_error{"broken"};
    };
    return error_of<RunError>([&] { runtime.run_until(1ms); });
  };
  RC_ASSERT(failure(*rc::gen::element(1U, 2U), false) == failure(1, true));
}

TEST(Windows, AnEndlessLoopInOneIsCaught) {
  Coupled top{"top"};
  for (int i = 0; i < 200; ++i) {
    auto& model = top.add<Puppet>(std::to_string(i), after(1us + 1ns * i));
    if (i == 50) model.on_internal = [&model] { return after(model.now() < 20us ? 1050ns : 0ns); };
  }
  Runtime runtime{top, {.workers = 1, .max_steps = 100}};
  EXPECT_THAT(error_of<RunError>([&] { runtime.run(); }),
              testing::AllOf(HasSubstr("top.50"), HasSubstr("21us"), HasSubstr("zero-time loop")));
}

TEST(Windows, ARunEndsWhenTheLastTimerHasRunOut) {
  Coupled top{"top"};
  for (int i = 0; i < 200; ++i) {
    auto& model = top.add<Puppet>(std::to_string(i), after(1us + 1ns * i));
    model.on_internal = [&model] { return model.internals < 50 ? model.first : passive(); };
  }
  const Report report = Runtime{top, {.workers = 1}}.run();
  EXPECT_EQ(report.stop_reason, StopReason::quiescent);
  EXPECT_EQ(report.now, 50 * 1199ns);
  EXPECT_EQ(report.transitions, 200 * 50);
}

}  // namespace
}  // namespace tactus::test
