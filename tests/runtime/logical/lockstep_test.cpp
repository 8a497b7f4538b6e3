// Many workers that go in lockstep give what one does.
#include "links/lockstep.hpp"

#include <set>

#include "support/property.hpp"
#include "support/scattered.hpp"

namespace tactus::test {
namespace {

constexpr Time lockstep_end = 12us;

bool goes_in_lockstep(Coupled& top, unsigned workers) {
  return detail::suits_lockstep(detail::Plan{top, {}, {.workers = workers}, 2});
}

/// One model on each worker, coupled to the next.
std::vector<Puppet*> add_chain(Coupled& top, unsigned workers, Duration delay) {
  std::vector<Puppet*> chain;
  for (unsigned i = 0; i < workers; ++i) {
    chain.push_back(&add_on(i, top, std::to_string(i)));
    if (i > 0) top.connect(chain[i - 1]->out, chain[i]->in, delay);
  }
  return chain;
}

std::vector<Puppet*> add_ring(Coupled& top, unsigned workers, Duration delay) {
  std::vector<Puppet*> ring = add_chain(top, workers, delay);
  top.connect(ring.back()->out, ring.front()->in, delay);
  return ring;
}

TEST(Lockstep, IsForManyWorkersThatCannotRunApart) {
  ScatteredModels dense{{.fan_out = 2}};
  EXPECT_FALSE(goes_in_lockstep(dense, 7));
  EXPECT_TRUE(goes_in_lockstep(dense, 8));

  for (const unsigned workers : {16U, 17U}) {
    Coupled top{"top"};
    const auto chain = add_chain(top, workers, 1us);
    EXPECT_FALSE(goes_in_lockstep(top, workers));
    top.connect(chain.back()->out, chain.front()->in, 1ms);
    EXPECT_FALSE(goes_in_lockstep(top, workers));
    top.connect(chain.back()->out, chain.front()->in, 2us);
    EXPECT_EQ(goes_in_lockstep(top, workers), workers == 17);
  }
}

ScatteredModels::Shape some_dense_shape() {
  return {.seed = static_cast<std::uint64_t>(from_to(0, 1'000'000)),
          .models = static_cast<std::size_t>(from_to(100, 200)),
          .fan_out = 2,
          .grain = *rc::gen::element<Duration>(500ns, 1us),
          .least_delay = *rc::gen::element<Duration>(0s, 1us),
          .more_delays = *rc::gen::element<std::uint64_t>(0, 2)};
}

RC_GTEST_PROP(Lockstep, GivesWhatOneWorkerDoesAcrossPausesStopsAndSteps, ()) {
  const ScatteredModels::Shape shape = some_dense_shape();
  const unsigned workers = *rc::gen::element(8U, 17U, 21U);
  ScatteredModels models{shape};
  RC_PRE(goes_in_lockstep(models, workers));
  Runtime runtime{models, {.workers = workers}};
  models.observe_some(runtime);
  std::atomic<int> transitions = 0;
  const int stop_every = *rc::gen::element(211, 1'000'000);
  models.on_transition = [&](std::size_t, Time) {
    if (++transitions % stop_every == 0) runtime.stop();
  };
  for (const Time pause = 250ns * from_to(0, 40); runtime.step_until(pause).stopped;) {
  }
  while (runtime.run_until(lockstep_end).stop_reason == StopReason::stopped)
    RC_ASSERT(is_accounted_for(runtime.report()));
  RC_ASSERT(models.result(runtime.report()) == result_in_steps(shape, lockstep_end));
}

TEST(Lockstep, TakesWindowsToo) {
  const ScatteredModels::Shape shape{.models = 2000, .more_delays = 1, .has_bursts = true};
  ScatteredModels models{shape};
  ASSERT_TRUE(goes_in_lockstep(models, 9));
  Runtime runtime{models, {.workers = 9}};
  models.observe_some(runtime);
  EXPECT_EQ(models.result(runtime.run_until(30us)), result_in_steps(shape, 30us));
}

RC_GTEST_PROP(Lockstep, ReportsTheFailureThatOneWorkerWouldMeetFirst, ()) {
  const ScatteredModels::Shape shape = some_dense_shape();
  const Time from = 1us * from_to(0, 5);
  const auto failure = [&](unsigned workers) {
    ScatteredModels models{shape};
    models.on_transition = [from](std::size_t model, Time now) {
      if (now >= from && model % 19 == 4) throw std::runtime_error{"broken"};
    };
    return error_of<RunError>([&] { Runtime{models, {.workers = workers}}.run_until(1ms); });
  };
  RC_ASSERT(failure(17) == failure(1));
}

TEST(Lockstep, LeapsOverSilenceAndFindsTheEnd) {
  Coupled top{"top"};
  const auto ring = add_ring(top, 70, 1ns);
  ASSERT_TRUE(goes_in_lockstep(top, 70));
  ring[0]->first = after(1h);
  for (Puppet* model : std::span{ring}.subspan(1))
    model->on_external = [](Duration) { return after(1h); };
  const Report report = Runtime{top, {.workers = 70}}.run();
  EXPECT_EQ(report.stop_reason, StopReason::quiescent);
  EXPECT_THAT(ring[0]->bags, ElementsAre(Pair(70 * (1h + 1ns), ElementsAre(0))));
}

TEST(Lockstep, WaitsForASlowObserver) {
  Coupled top{"top"};
  const auto ring = add_ring(top, 17, 1ms);
  for (Puppet* model : {ring[3], ring[9]}) {
    model->first = after(1us);
    model->on_internal = [] { return after(1us); };
  }
  // What is observed comes to a dozen times the limit.
  Runtime runtime{top, {.workers = 17, .max_message_bytes = 400'000}};
  int seen = 0;
  for (const Puppet* model : {ring[3], ring[9]}) {
    runtime.observe(model->out, [&seen](Time, int) {
      if (++seen % 10'000 == 1) std::this_thread::sleep_for(20ms);
    });
  }
  runtime.run_until(40ms);
  EXPECT_EQ(seen, 2 * 39'999);
}

TEST(Lockstep, KeepsToTheLimitOnMessagesWithinARound) {
  Coupled top{"top"};
  const auto ring = add_ring(top, 17, 1h);
  ring[0]->first = after(1us);
  ring[0]->on_internal = [] { return after(1us); };
  Runtime runtime{top, {.workers = 17, .max_message_bytes = 100'000}};
  EXPECT_THAT(error_of<RunError>([&] { runtime.run(); }), HasSubstr("max_message_bytes"));
  EXPECT_LT(ring[0]->internals, 2000);
}

TEST(Lockstep, PausesForInputsWithTheSameThreads) {
  Coupled top{"top"};
  const auto ring = add_ring(top, 17, 1us);
  std::set<pid_t> threads;
  std::atomic<int> laps = 0;
  for (Puppet* model : ring) model->on_external = [](Duration) { return after(1us); };
  ring[0]->on_external = [&](Duration) {
    threads.insert(gettid());
    ++laps;
    return passive();
  };
  Runtime runtime{top, {.workers = 17}};
  Inlet<int> inlet = runtime.inlet(ring[1]->in);
  runtime.launch();
  for (int lap = 1; lap <= 5; ++lap) {
    inlet.send(lap);
    ASSERT_TRUE(eventually([&] { return laps == lap; }));
  }
  inlet.close();
  EXPECT_EQ(runtime.wait().messages.delivered, 5 * 17);
  EXPECT_EQ(threads.size(), 1);
}

}  // namespace
}  // namespace tactus::test
