// What activities make of the time between runs, of fork(), and of callbacks that block.
#include <sys/wait.h>
#include <unistd.h>

#include <latch>
#include <memory>

#include "support/support.hpp"

namespace tactus::test {
namespace {

/// Starts one activity at time zero, and cancels it at any input.
class Starter final : public Atomic {
 public:
  using Work = std::function<void(const ActivityContext&)>;

  explicit Starter(Work work) : work_{std::move(work)} {}

  Input<int> in{this, "in"};
  Time ended = infinity;

 private:
  Next start() override {
    activity_.start({.takes = 1ms}, work_);
    return passive();
  }
  Next external(Duration /*elapsed*/) override {
    if (activity_.result() != nullptr) ended = now();
    activity_.cancel();
    return passive();
  }

  Work work_;
  Activity<> activity_{this, "activity"};
};

TEST(ActivityClock, StandsStillBetweenRuns) {
  Coupled top{"top"};
  const Starter& model = top.add<Starter>(
      "model", [](const ActivityContext& context) { std::ignore = context.wait_until(600ms); });
  Runtime runtime{top, {.mode = Mode::realtime, .speed = 10}};
  runtime.run_for(100ms);
  std::this_thread::sleep_for(100ms);
  runtime.run();
  EXPECT_GE(model.ended, 600ms);
  EXPECT_FALSE(model.ended.is_infinite());
}

TEST(ActivityStop, DoesNotHoldARealTimeWorkerUp) {
  std::latch listens{1};
  std::latch has_run{1};
  std::atomic<bool> was_called = false;
  Coupled top{"top"};
  const Starter& model = top.add<Starter>("model", [&](const ActivityContext& context) {
    const std::stop_callback blocks{context.stop_token(), [&] {
                                      has_run.wait();
                                      was_called = true;
                                    }};
    listens.count_down();
    std::ignore = context.wait_until(infinity);
  });
  Runtime runtime{top, {.mode = Mode::realtime}};
  Inlet<int> inlet = runtime.inlet(model.in);
  runtime.launch();
  listens.wait();
  inlet.send(0);
  inlet.close();
  EXPECT_EQ(runtime.wait().activities.cancelled, 1U);
  has_run.count_down();
  EXPECT_TRUE(eventually([&] { return was_called.load(); }));
}

struct WithActivity {
  Coupled top{"top"};
  Starter& model = top.add<Starter>("model", [](const ActivityContext&) {});
  Runtime runtime{top};
};

/// Whether `call` returns true in a child, which then ends without cleaning up.
template <class Call>
bool holds_in_a_child(Call call) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);
    _exit(call() ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  return status == 0;
}

TEST(Fork, AChildCanRunActivitiesOfItsOwnButNotItsParents) {
  auto parent = std::make_unique<WithActivity>();
  parent->runtime.run();
  std::this_thread::sleep_for(50ms);  // Its threads fall asleep.
  EXPECT_TRUE(holds_in_a_child([] { return WithActivity{}.runtime.run().activities.done == 1; }));
  EXPECT_TRUE(holds_in_a_child([&parent] {
    const std::string error = error_of([&parent] { parent->runtime.run(); });
    parent.reset();
    return error.find("fork()") != std::string::npos;
  }));
}

TEST(Fork, AChildIsToldThatALaunchedRunIsItsParents) {
  Coupled top{"top"};
  const Puppet& model = top.add<Puppet>("model");
  auto runtime = std::make_unique<Runtime>(top);
  const Inlet<int> inlet = runtime->inlet(model.in);
  runtime->launch();
  EXPECT_TRUE(holds_in_a_child([&runtime] {
    const std::string error = error_of([&runtime] { runtime->wait(); });
    runtime.reset();
    return error.find("fork()") != std::string::npos;
  }));
}

}  // namespace
}  // namespace tactus::test
