// Computations that run beside their models.
#include <oneapi/tbb/parallel_for.h>
#include <sched.h>

#include <atomic>
#include <latch>
#include <tactus/host.hpp>

#include "examples/gpt.hpp"
#include "io/activity_pool.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

class Boss final : public Atomic {
 public:
  Input<int> cancel{this, "cancel"};
  Activity<int> task{this, "task"};

  ActivityTerms terms{2ms};
  std::function<int(const ActivityContext&)> work;
  std::vector<std::pair<Time, ActivityResult<int>>> results;

 private:
  Next start() override {
    task.start(terms, work);
    return passive();
  }
  Next external(Duration /*elapsed*/) override {
    if (!cancel.empty()) task.cancel();
    if (task.result() != nullptr) results.emplace_back(now(), *task.result());
    return passive();
  }
};

int until_stopped(const ActivityContext& context) {
  while (!context.stop_requested()) std::this_thread::sleep_for(100us);
  return 0;
}

class Errands : public testing::TestWithParam<Mode> {
 protected:
  ActivityResult<int> result_of(std::function<int(const ActivityContext&)> work) {
    boss.work = std::move(work);
    report = Runtime{top, {.mode = GetParam(), .workers = 1}}.run();
    EXPECT_TRUE(is_accounted_for(report));
    EXPECT_EQ(report.stop_reason, StopReason::quiescent);
    EXPECT_EQ(boss.results.size(), 1U);
    return boss.results.at(0).second;
  }

  Coupled top{"top"};
  Boss& boss = top.add<Boss>("boss");
  Report report;
};

TEST_P(Errands, AResultComesBackAsAnInputAfterTheDeclaredTimeOrTheRealOne) {
  EXPECT_EQ(result_of([](const ActivityContext& context) {
              return context.wait_until(9ms) ? 42 : 0;
            }).value(),
            42);
  EXPECT_EQ(report.activities.done, 1U);
  EXPECT_EQ(report.faithful(), GetParam() != Mode::realtime);
  EXPECT_TRUE(GetParam() == Mode::realtime || boss.results[0].first == 2ms);
}

TEST_P(Errands, AnExceptionComesBackAsItWas) {
  const ActivityResult<int> result =
      result_of([](const ActivityContext&) -> int { throw std::domain_error{"no root"}; });
  EXPECT_EQ(result.ending(), Ending::failed);
  EXPECT_EQ(error_of<std::domain_error>([&] { std::ignore = result.value(); }), "no root");
}

TEST_P(Errands, OneThatIsNotDoneByItsDeadlineIsOverdueThen) {
  boss.terms = {5ms, 3ms};
  EXPECT_EQ(result_of(until_stopped).ending(), Ending::overdue);
  EXPECT_EQ(boss.results[0].first, 3ms);
  EXPECT_EQ(report.activities.overdue, 1U);
}

TEST_P(Errands, ACancelledOneIsAskedToStopAndGivesNothing) {
  boss.work = until_stopped;
  Runtime runtime{top, {.mode = GetParam()}};
  runtime.script(boss.cancel, 1ms, 0);
  EXPECT_EQ(runtime.run().activities.cancelled, 1U);
  EXPECT_THAT(boss.results, IsEmpty());
  EXPECT_THAT(error_of<Error>([&] { boss.task.cancel(); }),
              HasSubstr("only in start() or a transition"));
}

TEST_P(Errands, StoppingWithOneStillRunningIsSafe) {
  std::atomic<int> stage = 0;
  boss.work = [&stage](const ActivityContext& context) {
    stage = 1;
    until_stopped(context);
    return stage = 2;
  };
  {
    Runtime runtime{top, {.mode = GetParam()}};
    runtime.launch();
    ASSERT_TRUE(eventually([&] { return stage == 1; }));
    runtime.stop();
    const Report stopped = runtime.wait();
    EXPECT_EQ(stopped.stop_reason, StopReason::stopped);
    EXPECT_EQ(stopped.activities.pending, 1U);
    runtime.launch();
  }
  EXPECT_EQ(stage, 2);
}

TEST_P(Errands, ANestedSimulationCanBeOne) {
  const auto simulate = [](const ActivityContext& context) {
    examples::Gpt model{{.period = 1ms, .service = 500us}};
    Runtime nested{model};
    const std::stop_callback pass_on{context.stop_token(), [&nested] { nested.stop(); }};
    nested.run_for(1s);
    return static_cast<int>(model.score().solved);
  };
  EXPECT_EQ(result_of(simulate).value(), 999);
}

TEST_P(Errands, ItsParallelAlgorithmsStayInTheRuntimesArena) {
  const auto count = [](const ActivityContext&) {
    std::atomic<int> inside = 0;
    tbb::parallel_for(0, 1000, [&inside, own = std::this_thread::get_id()](int) {
      inside += std::this_thread::get_id() == own ? 1 : 0;
    });
    return inside.load();
  };
  // With one activity the arena has one thread, so any other would be one of oneTBB's own.
  EXPECT_EQ(result_of(count).value(), 1000);
}

INSTANTIATE_TEST_SUITE_P(InEachMode, Errands, every_mode, mode_name);

TEST(Activity, KeepsOffTheWorkersCoreIfThereIsAnother) {
  const Host host = describe_host();
  if (host.cores < 2) GTEST_SKIP() << "there is no core to spare";
  Coupled top{"top"};
  auto& boss = top.add<Boss>("boss");
  boss.work = [cpu = host.cpus[0]](const ActivityContext&) {
    cpu_set_t allowed;
    sched_getaffinity(0, sizeof allowed, &allowed);
    return CPU_ISSET(cpu, &allowed) ? 1 : 0;
  };
  Runtime{top, {.mode = Mode::realtime, .cpus = {host.cpus[0]}}}.run();
  EXPECT_EQ(boss.results.at(0).second.value(), 0);
}

TEST(Activity, CancelledOnesDoNotPileUpWithoutLimit) {
  const detail::Topology topology;
  std::latch begun{1};
  std::latch released{1};
  int queued = 0;
  int done = 0;
  {
    detail::ActivityPool pool{topology, {}, 1, 1, true};
    pool.submit({}, [&] {
      begun.count_down();
      released.wait();
    });
    begun.wait();
    const auto flood = [&] {
      for (; queued < 2'000'000; ++queued) pool.submit({}, [&done] { ++done; });
    };
    EXPECT_THAT(error_of<Error>(flood), HasSubstr("past the limit of 1000000 in the queue"));
    released.count_down();
  }
  EXPECT_EQ(queued, 1'000'001);
  EXPECT_EQ(done, queued);
}

TEST(Activity, SeveralRunAtOnce) {
  Coupled top{"top"};
  std::atomic<int> begun = 0;
  for (const char* name : {"a", "b", "c"}) {
    top.add<Boss>(name).work = [&begun](const ActivityContext&) {
      ++begun;
      if (!eventually([&] { return begun == 3; })) throw std::runtime_error{"it ran alone"};
      return 0;
    };
  }
  EXPECT_EQ((Runtime{top, {.mode = Mode::realtime}}.run().activities.done), 3U);
}

}  // namespace
}  // namespace tactus::test
