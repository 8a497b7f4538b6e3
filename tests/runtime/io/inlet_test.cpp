// Inputs from the application's threads.
#include <atomic>
#include <span>

#include "support/support.hpp"

namespace tactus::test {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t senders = 4;

struct Numbered {
  std::size_t sender;
  std::uint32_t number;
  Time not_before;
};

class Checker final : public Atomic {
 public:
  Input<Numbered> in{this, "in"};

  /// The first half of the senders say when, and the others do not.
  std::array<std::uint32_t, senders> next{};
  std::uint64_t faults = 0;
  std::optional<Clock::time_point> clock_began;

 private:
  Next external(Duration elapsed) override {
    if (elapsed < 0s || now() < std::exchange(last_, now())) ++faults;
    if (clock_began && Clock::now() - *clock_began < now().chrono()) ++faults;
    for (const Numbered& input : in) {
      if (input.number != next.at(input.sender)++ || now() < input.not_before) ++faults;
    }
    return passive();
  }

  Time last_;
};

class Injection : public testing::TestWithParam<Mode> {
 protected:
  Coupled top{"top"};
};

TEST_P(Injection, FourThreadsSendAMillionInputsAndNoneIsLostRepeatedOrEarly) {
  constexpr std::uint32_t each = 250'000;
  auto& checker = top.add<Checker>("checker");
  if (GetParam() == Mode::realtime) checker.clock_began = Clock::now();
  top.add<Puppet>("other");
  Runtime runtime{top, {.mode = GetParam(), .workers = 2}};
  Inlet<Numbered> inlet = runtime.inlet(checker.in, {.capacity = 5000});
  runtime.launch();
  std::vector<std::jthread> threads;
  threads.reserve(senders);
  for (std::size_t sender = 0; sender < senders; ++sender) {
    threads.emplace_back([inlet, sender] {
      for (std::uint32_t i = 0; i < each; ++i) {
        const Time time = sender < senders / 2 ? 2us * i : 0us;
        EXPECT_TRUE(sender < senders / 2 ? inlet.send_at(time, {sender, i, time})
                                         : inlet.send({sender, i, time}));
      }
    });
  }
  inlet.close();
  const Report report = runtime.wait();
  EXPECT_EQ(report.stop_reason, StopReason::quiescent);
  EXPECT_THAT(checker.next, testing::Each(each));
  EXPECT_EQ(checker.faults, 0U);
  EXPECT_EQ(report.outside_inputs, senders * each);
  EXPECT_TRUE(is_accounted_for(report));
}

TEST_P(Injection, AnOpenInletKeepsAnIdleRunAliveAndWakesIt) {
  Puppet& relay = add_on(0, top, "relay");
  Puppet& sink = add_on(1, top, "sink");
  relay.on_external = [](Duration) { return after(0s); };
  sink.on_external = relay.on_external;
  top.connect(relay.out, sink.in);
  Runtime runtime{
      top, {.mode = GetParam(), .workers = 2, .wait = Wait::sleep, .ordered_observers = true}};
  std::atomic<int> seen = 0;
  runtime.observe(sink.out, [&seen](Time, int) { ++seen; });
  Inlet<int> inlet = runtime.inlet(relay.in);
  runtime.launch();
  for (int sent = 1; sent <= 5; ++sent) {
    std::this_thread::sleep_for(3ms);
    ASSERT_TRUE(runtime.running());
    inlet.send(sent);
    ASSERT_TRUE(eventually([&] { return seen == sent; }));
  }
  inlet.close();
  EXPECT_EQ(runtime.wait().stop_reason, StopReason::quiescent);
}

TEST_P(Injection, ACoupledModelsInputReachesAllItsReceivers) {
  const auto& in = top.add_input<int>("in");
  Puppet& near = add_on(0, top, "near");
  const Puppet& far = add_on(1, top, "far");
  top.connect(in, near.in);
  top.connect(in, far.in, 1ms);
  Runtime runtime{top, {.mode = GetParam(), .workers = 2, .window = infinity}};
  runtime.script(in, 0ms, 1);
  runtime.inlet(in).send_at(2ms, 2);
  runtime.run();
  ASSERT_THAT(near.bags,
              ElementsAre(Pair(0ms, ElementsAre(1)), Pair(testing::Ge(2ms), ElementsAre(2))));
  EXPECT_THAT(far.bags, ElementsAre(Pair(1ms, ElementsAre(1)),
                                    Pair(near.bags[1].first + 1ms, ElementsAre(2))));
}

TEST_P(Injection, ARunWithAnEndReturnsAndAStopEndsOneWithout) {
  const Puppet& sink = add_on(0, top, "sink");
  Runtime runtime{top, {.mode = GetParam()}};
  const Inlet<int> inlet = runtime.inlet(sink.in);
  EXPECT_EQ(runtime.run_for(2ms).stop_reason, StopReason::until);
  inlet.send_at(1ms, 1);
  EXPECT_EQ(runtime.report().messages.pending, 1U);
  EXPECT_EQ(runtime.run_for(2ms).messages.late, 1U);
  EXPECT_THAT(sink.bags, ElementsAre(Pair(2ms, ElementsAre(1))));
  runtime.launch();
  runtime.stop();
  EXPECT_EQ(runtime.wait().stop_reason, StopReason::stopped);
}

TEST_P(Injection, InputsForLaterDoNotHideOneThatIsDue) {
  auto& sink = top.add<Puppet>("sink");
  Runtime runtime{top, {.mode = GetParam(), .wait = Wait::sleep}};
  sink.on_external = [&runtime](Duration) {
    runtime.stop();
    return passive();
  };
  const Inlet<int> inlet = runtime.inlet(sink.in);
  for (int i = 0; i < 1000; ++i) inlet.send_at(30s, 0);
  inlet.send(1);
  runtime.run();
  EXPECT_THAT(sink.bags, ElementsAre(Pair(testing::Lt(30s), ElementsAre(1))));
}

TEST_P(Injection, AStopIsSeenOnceEvenByAnIdleModel) {
  const Puppet& sink = add_on(0, top, "sink");
  Runtime runtime{top, {.mode = GetParam()}};
  const Inlet<int> inlet = runtime.inlet(sink.in);
  runtime.stop();
  EXPECT_TRUE(runtime.step().stopped);
  inlet.send(1);
  EXPECT_TRUE(eventually([&] { return !runtime.step().stopped && !sink.bags.empty(); }));
  runtime.stop();
  EXPECT_EQ(runtime.run_for(1s).stop_reason, StopReason::stopped);
}

TEST(Inlet, AnObserverThatFillsOneGetsAnErrorRatherThanWaitForItself) {
  Coupled top{"top"};
  const auto& ticker = top.add<Puppet>("ticker", after(1ms));
  Runtime runtime{top};
  runtime.observe(ticker.out, [inlet = runtime.inlet(ticker.in, {.capacity = 4})](Time, int) {
    for (int i = 0; i < 5; ++i) inlet.send(i);
  });
  EXPECT_THAT(error_of<Error>([&] { runtime.run_for(2ms); }), HasSubstr("4 inputs are waiting"));
}

INSTANTIATE_TEST_SUITE_P(InEachMode, Injection, every_mode, mode_name);

TEST(Inlet, AFullOneSaysSoAndOneThatOutlivesItsRuntimeIsHarmless) {
  Coupled top{"top"};
  Inlet<int> inlet;
  EXPECT_FALSE(inlet.send(0));
  {
    Runtime runtime{top};
    inlet = runtime.inlet(top.add<Puppet>("sink").in, {.capacity = 1});
    EXPECT_TRUE(inlet.send(1));
    EXPECT_FALSE(inlet.try_send(2));
    EXPECT_THAT(error_of<Error>([&] { inlet.send(2); }),
                HasSubstr("top.sink.in: 1 inputs are waiting"));
    runtime.launch();
  }
  EXPECT_FALSE(inlet.send(3));
}

// The window is an hour, so that no stall of the host can close it.
TEST(Inlet, AnInputInTheWindowOfAnEventJoinsItsInstant) {
  Coupled top{"top"};
  auto& sink = top.add<Puppet>("sink");
  sink.first = after(1ms);
  Runtime runtime{top, {.mode = Mode::realtime, .window = 1h}};
  Inlet<int> inlet = runtime.inlet(sink.in);
  std::atomic<int> outputs = 0;
  runtime.observe(sink.out, [&outputs](Time, int) { ++outputs; });
  runtime.launch();
  ASSERT_TRUE(eventually([&] { return outputs == 1; }));
  inlet.send(1);
  inlet.close();
  EXPECT_EQ(runtime.wait().messages.late, 0U);
  EXPECT_THAT(sink.bags, ElementsAre(Pair(1ms, ElementsAre(1))));
}

TEST(Inlet, GatheredInputsShareABag) {
  Coupled top{"top"};
  auto& sink = top.add<Puppet>("sink");
  Runtime runtime{top, {.mode = Mode::realtime, .window = 500ms}};
  const Inlet<int> inlet = runtime.inlet(sink.in, {.gather = true});
  const auto began = Clock::now();
  for (int i = 0; i < 3; ++i) {
    inlet.send(i);
    std::this_thread::sleep_for(1ms);
    runtime.step();
  }
  const bool were_in_time = Clock::now() - began < 500ms;
  ASSERT_TRUE(eventually([&] { return runtime.step().next.is_infinite(); }));
  EXPECT_GE(Clock::now() - began, 500ms);
  EXPECT_TRUE(!were_in_time || sink.bags == (std::vector<Puppet::Bag>{{0s, {0, 1, 2}}}));
}

/// Threads take turns to send their numbers, so that each send has returned before the next begins.
void send_by_turns(std::span<const Inlet<int>> inlets, int count, Duration gap) {
  constexpr int thread_count = 3;
  std::atomic<int> turn = 0;
  std::vector<std::jthread> threads(thread_count);
  for (int sender = 0; sender < thread_count; ++sender) {
    threads[static_cast<std::size_t>(sender)] = std::jthread{[&, sender] {
      for (int value = sender; value < count; value += thread_count) {
        for (int seen = turn; seen != value; seen = turn) turn.wait(seen);
        std::this_thread::sleep_for(gap.chrono());
        inlets[static_cast<std::size_t>(value) % inlets.size()].send(value);
        ++turn;
        turn.notify_all();
      }
    }};
  }
}

class InletOrder : public testing::TestWithParam<Mode> {};

TEST_P(InletOrder, IsThatOfSendingWhateverTheThread) {
  for (const bool is_running : {false, true}) {
    Coupled top{"top"};
    const Puppet& sink = top.add<Puppet>("sink");
    Runtime runtime{top, {.mode = GetParam()}};
    std::vector inlets{runtime.inlet(sink.in)};
    if (is_running) runtime.launch();
    send_by_turns(inlets, 3000, {});
    inlets.clear();
    is_running ? runtime.wait() : runtime.run();
    std::vector<int> values;
    for (const auto& [time, bag] : sink.bags) values.insert(values.end(), bag.begin(), bag.end());
    EXPECT_EQ(values.size(), 3000U);
    EXPECT_TRUE(std::ranges::is_sorted(values));
  }
}

INSTANTIATE_TEST_SUITE_P(Modes, InletOrder, every_mode, mode_name);

TEST(InletTimes, AreThoseOfSendingThoughABacklogOnTwoInletsIsTakenAtOnce) {
  Coupled top{"top"};
  const Puppet& sink = top.add<Puppet>("sink");
  Runtime runtime{top, {.mode = Mode::realtime, .window = 1us}};
  // One in ten goes through the second, whose batches so reach much further in time.
  std::vector inlets(9, runtime.inlet(sink.in));
  inlets.push_back(runtime.inlet(sink.in));
  runtime.step();
  send_by_turns(inlets, 4000, 5us);
  runtime.step();
  ASSERT_EQ(sink.bags.size(), 4000U);
  for (std::size_t i = 1; i < sink.bags.size(); ++i) {
    ASSERT_THAT(sink.bags[i].second, ElementsAre(i));
    ASSERT_GE(sink.bags[i].first, sink.bags[i - 1].first + 5us);
  }
}

}  // namespace
}  // namespace tactus::test
