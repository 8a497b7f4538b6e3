// The rules that hold in all modes, one by one.
#include <atomic>
#include <memory>
#include <numeric>
#include <thread>

#include "support/support.hpp"

namespace tactus::test {
namespace {

TEST(Semantics, ARunHandlesEventsBeforeItsEndAndLeavesThoseAtIt) {
  Coupled top{"top"};
  const Puppet& clock = top.add<Puppet>("clock", after(1ms));
  Runtime runtime{top};
  EXPECT_EQ(runtime.run_for(3ms).stop_reason, StopReason::until);
  EXPECT_EQ(clock.internals, 2);
  EXPECT_EQ(runtime.run_for(1ns).now, 3ms + 1ns);
  EXPECT_EQ(clock.internals, 3);
}

TEST(Semantics, ARunWithNothingLeftIsQuiescent) {
  Coupled top{"top"};
  auto& once = top.add<Puppet>("once");
  once.first = after(2ms);
  top.connect(once.out, top.add<Puppet>("sink").in, 5ms);
  const Report report = Runtime{top, {.workers = 2}}.run();
  EXPECT_EQ(report.stop_reason, StopReason::quiescent);
  EXPECT_EQ(report.now, 7ms);

  Coupled empty{"empty"};
  EXPECT_EQ((Runtime{empty, {.workers = 3}}.run_for(1s).stop_reason), StopReason::quiescent);
}

TEST(Semantics, ResumeKeepsTheTimerAndElapsedCountsFromTheLastTransition) {
  Coupled top{"top"};
  auto& clock = top.add<Puppet>("clock", after(2ms));
  auto& patient = top.add<Puppet>("patient", after(5ms));
  std::vector<Duration> elapsed;
  patient.on_external = [&](Duration span) {
    elapsed.push_back(span);
    return resume();
  };
  top.connect(clock.out, patient.in);
  Runtime{top}.run_for(11ms);
  EXPECT_THAT(elapsed, ElementsAre(2ms, 2ms, 1ms, 2ms, 0ms));
  EXPECT_EQ(patient.internals, 2);
}

TEST(Semantics, ALargeBagIsOrderedBySourceAndThenBySending) {
  constexpr int senders = 300;
  Coupled top{"top"};
  const Puppet& sink = add_on(0, top, "sink");
  for (int i = 0; i < senders; ++i) {
    Puppet& sender = add_on(static_cast<unsigned>(i), top, std::to_string(i));
    sender.first = after(1us * (i % 7));
    sender.on_output = [&sender, i] {
      for (int j = 0; j < 20; ++j) sender.out.send((20 * i) + j);
    };
    top.connect(sender.out, sink.in, 1us * (10 - i % 7));
  }
  Runtime{top, {.workers = 3}}.run();
  std::vector<int> expected(std::size_t{20} * senders);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_THAT(sink.bags, ElementsAre(Pair(10us, expected)));
}

template <class T>
class Carrier final : public Atomic {
 public:
  Input<T> in{this, "in"};
  Output<T> out{this, "out"};
  std::vector<T> received;

  explicit Carrier(T value) : value_{std::move(value)} {}

 private:
  Next start() override { return after(1ms); }
  void output() const override { out.send(value_); }
  Next internal() override { return after(1ms); }
  Next external(Duration /*elapsed*/) override {
    received.insert(received.end(), in.begin(), in.end());
    return resume();
  }

  T value_;
};

template <class T>
void expect_carried(const T& value) {
  Coupled top{"top"};
  auto& a = top.add<Carrier<T>>("a", value);
  auto& b = top.add<Carrier<T>>("b", T{});
  top.connect(a.out, a.in);
  top.connect(a.out, b.in, 1500us);
  const Report report = Runtime{top, {.workers = 2}}.run_for(3ms);
  EXPECT_EQ(a.received, std::vector<T>(2, value));
  EXPECT_EQ(b.received, std::vector<T>(1, value));
  EXPECT_EQ(report.messages.pending, 1);
}

struct alignas(64) Aligned {
  int value = 0;
  friend bool operator==(const Aligned&, const Aligned&) = default;
};

TEST(Semantics, AnyCopyableTypeCanBeSentAndNoCopyOutlivesTheRuntime) {
  expect_carried('x');
  expect_carried(std::string(100, 'x'));
  expect_carried(std::array<int, 64>{1, 2, 3});
  expect_carried(std::array<int, 5000>{1, 2, 3});
  expect_carried(Aligned{7});
  const auto shared = std::make_shared<int>(1);
  expect_carried(shared);
  EXPECT_EQ(shared.use_count(), 1);
}

TEST(Semantics, ARandomStreamDependsOnTheSeedAndThePathAlone) {
  const auto first_draw = [](std::uint64_t seed, const std::string& group, bool crowded) {
    Coupled top{"top"};
    if (crowded) top.add<Puppet>("other");
    auto& model = top.add<Coupled>(group).add<Puppet>("model");
    Runtime{top, {.workers = crowded ? 2U : 1U, .seed = seed}}.run();
    return model.random()();
  };
  EXPECT_EQ(first_draw(1, "a", false), first_draw(1, "a", true));
  EXPECT_NE(first_draw(1, "a", false), first_draw(2, "a", false));
  EXPECT_NE(first_draw(1, "a", false), first_draw(1, "b", false));
}

TEST(Semantics, ObserversRunOnTheCallingThreadAndCanStopAnEndlessRun) {
  Coupled top{"top"};
  const Puppet& clock = top.add<Puppet>("clock", after(1ms));
  Runtime runtime{top};
  int seen = 0;
  runtime.observe(clock.out, [&, caller = std::this_thread::get_id()](Time time, int count) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    EXPECT_EQ(time, 1ms * (count + 1));
    EXPECT_EQ(count, seen);
    if (++seen == 1000) runtime.stop();
  });
  const Report report = runtime.run();
  EXPECT_EQ(report.stop_reason, StopReason::stopped);
  EXPECT_EQ(report.messages.sent, 0);
  EXPECT_EQ(seen, clock.internals);
}

TEST(Semantics, AStopBetweenRunsEndsTheNextOneOnly) {
  Coupled top{"top"};
  const Puppet& clock = top.add<Puppet>("clock", after(1ms));
  Runtime runtime{top};
  runtime.stop();
  EXPECT_EQ(runtime.run_until(10ms).stop_reason, StopReason::stopped);
  EXPECT_EQ(clock.internals, 0);
  EXPECT_EQ(runtime.run_until(10ms).stop_reason, StopReason::until);
  EXPECT_EQ(runtime.progress(), 10ms);
}

TEST(Semantics, AFastProducerIsHeldBackRatherThanFillingMemory) {
  Coupled top{"top"};
  Puppet& producer = add_on(0, top, "producer", after(1us));
  Puppet& consumer = add_on(1, top, "consumer");
  std::atomic<int> produced = 0;
  int greatest_lead = 0;
  producer.on_internal = [&] {
    ++produced;
    return after(1us);
  };
  consumer.on_external = [&](Duration) {
    if (consumer.bags.size() == 1) std::this_thread::sleep_for(100ms);
    greatest_lead = std::max(greatest_lead, produced - static_cast<int>(consumer.bags.size()));
    return passive();
  };
  top.connect(producer.out, consumer.in, 1us);
  Runtime{top, {.workers = 2}}.run_for(200ms);
  EXPECT_EQ(consumer.bags.size(), 199'998);
  EXPECT_LT(greatest_lead, 20'000);
}

TEST(Semantics, WorkersLeapOverALongSilenceHoweverShortTheirLookahead) {
  Coupled top{"top"};
  const Puppet& a = add_on(0, top, "a", after(1h));
  const Puppet& b = add_on(1, top, "b");
  top.connect(a.out, b.in, 1ns);
  top.connect(b.out, a.in, 1ns);
  Runtime{top, {.workers = 2}}.run_for(100h);
  EXPECT_EQ(b.bags.size(), 99);
}

}  // namespace
}  // namespace tactus::test
