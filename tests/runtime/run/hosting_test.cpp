// A runtime as a guest in an application: in the background, by steps, and many in one process.
#include <malloc.h>
#include <oneapi/tbb/global_control.h>
#include <unistd.h>

#include <filesystem>
#include <future>
#include <tactus/gateway.hpp>

#include "examples/v1/multires.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

class Hosted : public testing::TestWithParam<Mode> {
 protected:
  Coupled top{"top"};
  Puppet& ticker = add_on(0, top, "ticker", after(1ms));
  Runtime runtime{top, {.mode = GetParam(), .workers = 2}};
};

TEST_P(Hosted, ABackgroundRunIsStoppedFromAnyThreadAndGoesOnLater) {
  runtime.launch();
  EXPECT_THAT(error_of([&] { runtime.run(); }), HasSubstr("already in progress"));
  EXPECT_THAT(error_of([&] { std::ignore = runtime.report(); }), HasSubstr("in progress"));
  ASSERT_TRUE(eventually([&] { return runtime.progress() > 3ms; }));
  std::thread{[this] { runtime.stop(); }}.join();
  const Report stopped = runtime.wait();
  EXPECT_EQ(stopped.stop_reason, StopReason::stopped);
  EXPECT_FALSE(runtime.running());
  const Time end = (stopped.now / 1ms + 2) * Duration{1ms} + 1us;
  runtime.run_until(end);
  EXPECT_EQ(ticker.internals, end / 1ms);
}

TEST_P(Hosted, ABackgroundFailureComesOutOfWait) {
  ticker.on_internal = []() -> Next { throw std::runtime_error{"broken"}; };
  runtime.launch();
  EXPECT_EQ(error_of<RunError>([&] { runtime.wait(); }), "top.ticker at 1ms: broken");
  EXPECT_EQ(error_of([&] { runtime.wait(); }), "no run has been launched");
}

TEST_P(Hosted, StepsRunOnTheCallersThreadAndNeverEarly) {
  const auto began = std::chrono::steady_clock::now();
  ticker.on_output = [caller = std::this_thread::get_id()] {
    EXPECT_EQ(std::this_thread::get_id(), caller);
  };
  Step step;
  ASSERT_TRUE(eventually([&] { return (step = runtime.step_until(5ms)).now == 5ms; }));
  EXPECT_EQ(ticker.internals, 4);
  EXPECT_EQ(step.next, 5ms);
  EXPECT_TRUE(GetParam() != Mode::realtime || std::chrono::steady_clock::now() - began >= 5ms);
}

INSTANTIATE_TEST_SUITE_P(InEachMode, Hosted, every_mode, mode_name);

TEST(Hosting, AStepTakesOneInstantAndWhatWasSentBeforeIt) {
  Coupled top{"top"};
  auto& puppet = top.add<Puppet>("puppet", after(1ms));
  Runtime runtime{top};
  const Inlet<int> inlet = runtime.inlet(puppet.in);
  EXPECT_EQ(runtime.step().next, 2ms);
  inlet.send(7);
  EXPECT_EQ(runtime.step().next, 2ms);
  EXPECT_THAT(puppet.bags, ElementsAre(Pair(1ms + 1ns, ElementsAre(7))));
  EXPECT_EQ(runtime.report().transitions, 2U);
}

TEST(Hosting, ARealTimeStepDoesNotWaitForAnEvent) {
  Coupled top{"top"};
  top.add<Puppet>("puppet", after(1h));
  Runtime runtime{top, {.mode = Mode::realtime}};
  EXPECT_EQ(runtime.step().next, 1h);
}

std::ptrdiff_t entries_in(const char* folder) {
  return std::distance(std::filesystem::directory_iterator{folder}, {});
}

std::ptrdiff_t count_threads() {
  // A sanitizer starts a thread of its own with the first, and a joined one is listed a little
  // longer.
  std::string task;
  std::jthread{[&task] { task = "/proc/self/task/" + std::to_string(gettid()); }}.join();
  eventually([&task] { return !std::filesystem::exists(task); });
  return entries_in("/proc/self/task");
}

/// With workers, activities, an inlet, a socket and the background thread.
std::array<std::uint64_t, 3> one_life() {
  examples::v1::Multiresolution model{20, 20ms};
  Runtime runtime{model, {.workers = 2}};
  Gateway gateway{runtime};
  gateway.sensor(parse_endpoint("tcp:0"), model.server.question,
                 [](std::string_view) { return std::nullopt; });
  runtime.launch(1s);
  runtime.wait();
  return model.client.selected;
}

TEST(Hosting, LeavesNoThreadBehindWhereOneTbbMayHaveNoWorkers) {
  const tbb::global_control as_on_one_cpu{tbb::global_control::max_allowed_parallelism, 1};
  const auto threads = count_threads();
  one_life();
  EXPECT_TRUE(eventually([&] { return entries_in("/proc/self/task") <= threads; }));
}

TEST(Hosting, AHundredRuntimesInTurnAndTwoAtOnceAgreeAndLeakNothing) {
  const auto threads = count_threads();
  const auto descriptors = entries_in("/proc/self/fd");
  const auto expected = one_life();
  ASSERT_GT(expected[0], 0U);
  const auto memory_after = [&](int lives) {
    for (int i = 0; i < lives; ++i) EXPECT_EQ(one_life(), expected);
    return mallinfo2().uordblks;
  };
  // The allocator's own arenas grow at first. A runtime takes hundreds of kilobytes.
  const std::size_t settled = memory_after(20);
  EXPECT_LT(memory_after(100), settled + 100'000);

  auto other = std::async(std::launch::async, one_life);
  EXPECT_EQ(one_life(), expected);
  EXPECT_EQ(other.get(), expected);
  EXPECT_TRUE(eventually([&] { return entries_in("/proc/self/task") <= threads; }));
  EXPECT_EQ(entries_in("/proc/self/fd"), descriptors);
}

}  // namespace
}  // namespace tactus::test
