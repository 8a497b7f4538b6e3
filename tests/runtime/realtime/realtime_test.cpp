// The real-time scheduler, on the predict clock, where a WCET stands for a worker's being held up.
#include <chrono>

#include "support/support.hpp"

namespace tactus::test {
namespace {

Options predicted(Duration window, unsigned workers = 2) {
  return {.mode = Mode::predict, .workers = workers, .window = window};
}

/// Two senders are due at 1 ms, and the one on the other worker takes `cost` to send.
struct Race {
  explicit Race(Duration cost) {
    near.first = after(1ms);
    far.first = after(1ms).wcet(cost);
    far.on_output = [this] { far.out.send(1); };
    top.connect(near.out, sink.in);
    top.connect(far.out, sink.in);
  }

  Coupled top{"top"};
  Puppet& sink = add_on(0, top, "sink");
  Puppet& near = add_on(0, top, "near");
  Puppet& far = add_on(1, top, "far");
};

TEST(Window, AMessageInsideItJoinsTheBag) {
  Race race{150us};
  const Report report = Runtime{race.top, predicted(200us)}.run();
  EXPECT_THAT(race.sink.bags, ElementsAre(Pair(1ms, ElementsAre(0, 1))));
  EXPECT_TRUE(report.faithful());
  EXPECT_EQ(report.max_lag, 150us);
}

TEST(Window, AMessageAfterItIsLateButDelivered) {
  Race race{250us};
  const Report report = Runtime{race.top, predicted(200us)}.run();
  EXPECT_THAT(race.sink.bags, ElementsAre(Pair(1ms, ElementsAre(0)), Pair(1ms, ElementsAre(1))));
  EXPECT_EQ(report.messages.late, 1);
  EXPECT_FALSE(report.faithful());
}

TEST(Window, ALateMessageIsDeliveredAtTheReceiversPresent) {
  Race race{5ms};
  race.sink.first = after(3ms);
  Runtime{race.top, predicted(200us)}.run();
  EXPECT_THAT(race.sink.bags, ElementsAre(Pair(1ms, ElementsAre(0)), Pair(3ms, ElementsAre(1))));
}

TEST(Window, AStalledWorkerDoesNotHoldUpTheOthers) {
  Race race{50ms};
  race.sink.first = after(1ms);
  race.sink.on_internal = [] { return after(500us); };
  const Report report = Runtime{race.top, predicted(200us)}.run_for(40ms);
  EXPECT_EQ(race.sink.internals, 78);
  EXPECT_EQ(report.workers[0].lateness.max(), 0s);
}

TEST(Window, AnInfiniteOneLagsInsteadAndSaysByHowMuch) {
  Race race{50ms};
  race.sink.first = after(3ms);
  const Report report = Runtime{race.top, predicted(infinity)}.run();
  EXPECT_THAT(race.sink.bags, ElementsAre(Pair(1ms, ElementsAre(0, 1))));
  EXPECT_TRUE(report.faithful());
  EXPECT_EQ(report.max_lag, 50ms);
  EXPECT_EQ(report.lateness.max(), 48ms);
}

TEST(Window, AWaitingModelDoesNotBlockItsWorker) {
  Race race{50ms};
  const Puppet& other = add_on(0, race.top, "other", after(100us));
  const Report report = Runtime{race.top, predicted(infinity)}.run_for(10ms);
  EXPECT_EQ(other.internals, 99);
  EXPECT_EQ(report.workers[0].lateness.max(), 0s);
}

TEST(Window, NobodyWaitsForAWorkerThatCannotReachThemOrCouldNotSend) {
  Coupled top{"top"};
  const Puppet& clock = add_on(0, top, "clock", after(1ms));
  const Puppet& echo = add_on(1, top, "echo");
  const Puppet& slow = add_on(2, top, "slow", after(1ms).wcet(900us));
  top.connect(clock.out, echo.in);
  top.connect(echo.out, clock.in);
  top.connect(clock.out, slow.in);
  const Report report = Runtime{top, predicted(1h, 3)}.run_for(10ms);
  EXPECT_EQ(report.max_lag, 900us);
  EXPECT_EQ(report.lateness.max(), 0s);
}

TEST(Window, ItIsKeptOpenForAChainThroughASleepingWorker) {
  Race race{0us};
  race.far.first = passive();
  race.far.on_external = [](Duration) { return after(100us).wcet(50us); };
  Puppet& origin = add_on(2, race.top, "origin");
  origin.first = after(900us).wcet(200us);
  race.top.connect(origin.out, race.far.in);
  Runtime{race.top, predicted(300us, 3)}.run();
  EXPECT_THAT(race.sink.bags, ElementsAre(Pair(1ms, ElementsAre(0, 1))));
}

TEST(Clock, LatenessDoesNotAccumulate) {
  Coupled top{"top"};
  add_on(0, top, "hog").first = after(500us).wcet(3ms);
  const Puppet& clock = add_on(0, top, "clock", after(1ms).wcet(10us));
  const Report report = Runtime{top, predicted(0s, 1)}.run_for(1s);
  EXPECT_EQ(clock.internals, 999);
  EXPECT_EQ(report.lateness.max(), 2500us);
  EXPECT_EQ(report.lateness.quantile(0.996), 0s);
}

TEST(Clock, TheSpeedScalesModelTimeButNotTheCostOfWork) {
  const auto worst_lateness = [](double speed) {
    Coupled top{"top"};
    top.add<Puppet>("clock", after(1ms).wcet(400us));
    return Runtime{top, {.mode = Mode::predict, .speed = speed}}.run_for(10500us).lateness.max();
  };
  EXPECT_EQ(worst_lateness(2), 0s);
  EXPECT_EQ(worst_lateness(4), 9 * 150us);
}

TEST(Clock, DeadlinesAreJudgedOnlyInRealTime) {
  for (const Mode mode : {Mode::logical, Mode::predict}) {
    Coupled top{"top"};
    top.add<Puppet>("model", after(1ms).deadline(1100us).wcet(200us));
    const Report report = Runtime{top, {.mode = mode}}.run_for(3500us);
    EXPECT_EQ(report.mandatory.released, 3);
    EXPECT_EQ(report.mandatory.missed, mode == Mode::logical ? 0 : 3);
  }
}

// The one thing that no stall of the host can break.
TEST(Clock, OnTheRealOneNothingRunsEarlyAndARunLastsToItsEnd) {
  using std::chrono::steady_clock;
  for (const Wait wait : {Wait::hybrid, Wait::spin, Wait::sleep}) {
    Coupled top{"top"};
    auto& clock = top.add<Puppet>("clock", after(14ms));
    const auto began = steady_clock::now();
    clock.on_output = [&] { EXPECT_GE(Duration{steady_clock::now() - began}, clock.now() / 2); };
    Runtime{top, {.mode = Mode::realtime, .speed = 2, .wait = wait}}.run_for(40ms);
    EXPECT_EQ(clock.internals, 2);
    EXPECT_GE(steady_clock::now() - began, 20ms);
  }
}

TEST(Predict, ALongLastJobThatBeganOnTimeIsNoLag) {
  const auto final_lag = [](Duration period) {
    Coupled top{"top"};
    top.add<Puppet>("slow", after(period).wcet(300ms));
    return Runtime{top, {.mode = Mode::predict}}.run_for(150ms).final_lag;
  };
  EXPECT_EQ(final_lag(100ms), 0s);
  EXPECT_EQ(final_lag(60ms), 210ms);
}

}  // namespace
}  // namespace tactus::test
