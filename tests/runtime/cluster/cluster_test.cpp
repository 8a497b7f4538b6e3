// One model on many ranks, which are threads here: its results, its messages and its failures.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>
#include <tactus/host.hpp>

#include "support/ranks.hpp"
#include "support/sketch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using testing::Each;

RC_GTEST_PROP(Cluster, GivesTheResultsOfOneProcessWhateverTheNetworkDoes, ()) {
  Sketch sketch = Sketch::random();
  const Mode mode = *rc::gen::element(Mode::logical, Mode::logical, Mode::realtime);
  sketch.has_activities = mode == Mode::logical && *rc::gen::arbitrary<bool>();
  const unsigned workers = *rc::gen::element(1U, 1U, 2U);
  const std::vector<Time> ends{500ns * *rc::gen::inRange(0, 60), 30us};
  const int stop_every = *rc::gen::element(0, 0, 23);
  Switchboard network{*rc::gen::element(2U, 3U, 4U), *rc::gen::element(0.0, 0.5)};
  const auto parts = network.run([&](Cluster& cluster) {
    return run_sketch(sketch,
                      {.mode = mode, .workers = workers, .cluster = &cluster, .window = infinity},
                      ends, stop_every);
  });

  History whole = parts[0].first;
  for (const auto& [history, report] : std::span{parts}.subspan(1)) {
    RC_ASSERT(history.sightings.empty());
    RC_ASSERT(report.transitions == whole.transitions);
    std::ranges::transform(whole.states, history.states, whole.states.begin(), std::plus{});
  }
  RC_ASSERT(whole == run_sketch(sketch, {.workers = 1}, {ends.back()}).first);
  RC_ASSERT(is_accounted_for(parts[0].second));
}

RC_GTEST_PROP(Cluster, LosesNothingInRealTimeWithAnyWindowOrActivities, ()) {
  Sketch sketch = Sketch::random();
  sketch.has_activities = *rc::gen::arbitrary<bool>();
  sketch.is_harsh = *rc::gen::arbitrary<bool>();
  const Duration window = *rc::gen::element<Duration>(0us, 50us, infinity);
  const Report report = Switchboard{*rc::gen::element(2U, 3U)}.run([&](Cluster& cluster) {
    return run_sketch(sketch,
                      {.mode = Mode::realtime,
                       .workers = 1,
                       .cluster = &cluster,
                       .window = window,
                       .speed = 0.05},
                      {30us})
        .second;
  })[0];
  RC_ASSERT(is_accounted_for(report));
  RC_ASSERT(report.now == 30us);
  if (window.is_infinite()) RC_ASSERT(report.messages.late == 0U);
}

/// Sends its value once, and keeps what it gets.
template <class T>
class Courier final : public Atomic {
 public:
  Input<T> in{this, "in"};
  Output<T> out{this, "out"};
  std::vector<T> received;

  explicit Courier(T value) : value_{std::move(value)} {}

 private:
  Next start() override { return after(1ms); }
  void output() const override { out.send(value_); }
  Next external(Duration /*elapsed*/) override {
    received.insert(received.end(), in.begin(), in.end());
    return resume();
  }

  T value_;
};

/// What the model on rank 1 gets of it.
template <class T>
std::vector<T> across(Cluster& cluster, const T& value) {
  Coupled top{"top"};
  auto& a = top.add<Courier<T>>("a", value);
  auto& b = top.add<Courier<T>>("b", value);
  a.place_on_rank(0);
  b.place_on_rank(1);
  top.connect(a.out, b.in);
  top.connect(a.out, b.in, 1ms);
  Runtime{top, {.cluster = &cluster}}.run();
  return b.received;
}

/// Trivially copyable, but of no use in another process as it is.
struct Colour {
  const char* name;
  friend bool operator==(Colour, Colour) = default;
};
constexpr Colour red{"red"};
constexpr Colour decoded{"decoded"};

}  // namespace
}  // namespace tactus::test

template <>
struct tactus::Codec<tactus::test::Colour> {
  static void encode(const test::Colour& colour, std::string& bytes) { bytes += colour.name; }
  static test::Colour decode(std::string_view bytes) {
    return bytes == "red" ? test::decoded : throw Error{"no such colour"};
  }
};

namespace tactus::test {
namespace {

TEST(Cluster, AMessageCrossesAsItIsOrThroughItsCodec) {
  const auto arrived = [](const auto& value) {
    return Switchboard{2}.run([&](Cluster& cluster) { return across(cluster, value); })[1];
  };
  const std::string novel(300'000, 'x');
  EXPECT_THAT(arrived(novel), ElementsAre(novel, novel));
  const std::array<int, 500> large{1, 2, 3};
  EXPECT_THAT(arrived(large), ElementsAre(large, large));
  EXPECT_THAT(arrived(2.5), ElementsAre(2.5, 2.5));
  EXPECT_THAT(arrived(red), ElementsAre(decoded, decoded));
}

template <class E = Error, class Work>
std::vector<std::string> errors_of(unsigned ranks, Work work) {
  return Switchboard{ranks}.run(
      [&](Cluster& cluster) { return error_of<E>([&] { work(cluster); }); });
}

TEST(Cluster, AMissingOrFailingCodecIsNamedWithItsPort) {
  EXPECT_THAT(errors_of<SetupError>(3, [](Cluster& cluster) { across(cluster, std::set{1}); }),
              Each(HasSubstr("from top.a.out to top.b.in cannot cross")));
  EXPECT_THAT(errors_of(3, [](Cluster& cluster) { across(cluster, Colour{"green"}); }),
              Each(HasSubstr("the Codec of top.a.out failed: no such colour")));
}

TEST(Cluster, AModelsExceptionEndsAnEndlessRunOnEveryRank) {
  for (const Mode mode : {Mode::logical, Mode::realtime}) {
    const auto run = [mode](Cluster& cluster) {
      Coupled top{"top"};
      add_on(0, top, "endless", after(1ms));
      add_on(1, top, "faulty", after(3ms)).on_internal = []() -> Next {
        throw std::runtime_error{"out of cheese"};
      };
      Runtime{top, {.mode = mode, .workers = 1, .cluster = &cluster}}.run();
    };
    EXPECT_THAT(errors_of<RunError>(3, run), Each("top.faulty at 3ms: out of cheese"));
  }
}

TEST(Cluster, ARankThatHasFinishedHoldsNoSenderBack) {
  const auto reports = Switchboard{2}.run([](Cluster& cluster) {
    Coupled top{"top"};
    auto& sender = add_on(1, top, "sender", after(1us));
    top.connect(sender.out, add_on(0, top, "receiver").in, 1s);
    return Runtime{top, {.workers = 1, .cluster = &cluster}}.run_for(100ms);
  });
  EXPECT_EQ(reports[0].messages.pending, 99'999);
}

TEST(Cluster, RanksThatDisagreeAreRefused) {
  const auto differing = [](auto change) {
    return errors_of<SetupError>(2, [&](Cluster& cluster) {
      Coupled top{"top"};
      Options options{.workers = 1, .cluster = &cluster};
      Time end = 1ms;
      top.connect(add_on(0, top, "a").out, top.add_output<int>("out"));
      if (cluster.rank() == 1) change(top, options, end);
      Runtime{top, options}.run_until(end);
    });
  };
  EXPECT_THAT(differing([](Coupled& top, auto&...) { top.add<Puppet>("b"); }),
              Each(HasSubstr("different models")));
  EXPECT_THAT(differing([](auto&, Options& options, auto&) { options.seed = 1; }),
              Each(HasSubstr("different seeds")));
  EXPECT_THAT(differing([](auto&, auto&, Time& end) { end = 2ms; }),
              Each(HasSubstr("rank 1 until 2ms")));
  EXPECT_THAT(
      differing([](auto&, Options& options, auto&) { std::ignore = options.cluster->gather(1); }),
      Each(HasSubstr("out of step")));
}

TEST(Cluster, NobodyWaitsForARankThatHasLeftOrIsSilent) {
  const auto gather_on_the_first = [](Cluster& cluster) {
    if (cluster.rank() == 0) std::ignore = cluster.gather(1);
  };
  EXPECT_THAT(errors_of(2, gather_on_the_first)[0], HasSubstr("rank 1 has left"));

  Switchboard network{2};
  Cluster lonely{network.line(0), {.patience = 100ms}};
  EXPECT_THAT(error_of<Error>([&] { gather_on_the_first(lonely); }),
              HasSubstr("rank 1 has been silent for 100ms"));
}

TEST(Cluster, RanksOnOneHostGetCpusOfTheirOwnOrAreToldThatTheyShare) {
  const Report report = Switchboard{2}.run([](Cluster& cluster) {
    Coupled top{"top"};
    return Runtime{top, {.workers = 1, .cluster = &cluster}}.run();
  })[0];
  EXPECT_EQ(report.workers.at(1).rank, 1);
  EXPECT_EQ(report.workers[0].cpu == report.workers[1].cpu, describe_host().cores == 1);
  EXPECT_EQ(testing::Matches(testing::Contains(HasSubstr("shares a CPU")))(report.warnings),
            describe_host().cores == 1);
}

/// An optional producer on one rank, whose output would cost a tight mandatory model on the other
/// 50 ms.
Report feed_a_busy_rank(bool global_admission) {
  class Consumer final : public Atomic {
   public:
    Input<int> in{this, "in"};

   private:
    [[nodiscard]] InputTerms input_terms() const override { return {50ms, Duration{}}; }
    Next start() override { return after(5ms).deadline(6ms).wcet(100us); }
    Next internal() override { return start(); }
  };
  return Switchboard{2}.run([&](Cluster& cluster) {
    Coupled top{"top"};
    auto& consumer = top.add<Consumer>("consumer");
    consumer.place_on_rank(1);
    top.connect(add_on(0, top, "producer", after(5ms).deadline(1h).wcet(1us).optional()).out,
                consumer.in);
    return Runtime{top,
                   {.mode = Mode::realtime,
                    .workers = 1,
                    .cluster = &cluster,
                    .global_admission = global_admission}}
        .run_for(26ms);
  })[0];
}

TEST(Cluster, AdmissionHeedsTheSlackOfOtherRanks) {
  EXPECT_EQ(feed_a_busy_rank(true).optional.discarded, 5);
  EXPECT_EQ(feed_a_busy_rank(false).optional.discarded, 0);
}

TEST(Cluster, UrgentAndBulkMessagesGiveTheLogicalBags) {
  const auto bags = [](const Options& options) {
    Coupled top{"top"};
    auto& source = add_on(0, top, "source", after(100us));
    auto& pressed = add_on(1, top, "pressed");
    auto& flooded = add_on(1, top, "flooded");
    source.on_output = [&source] {
      for (int i = 0; i < 3000; ++i) source.out.send(i);
    };
    top.connect(source.out, flooded.in);
    top.connect(source.out, pressed.in, 100us);
    top.connect(source.out, pressed.in, {}, Priority::urgent);
    top.connect(flooded.out, pressed.in);
    Runtime{top, options}.run_for(1ms);
    return std::pair{pressed.bags, flooded.bags};
  };
  const auto parts = Switchboard{2, 0.5}.run([&](Cluster& cluster) {
    return bags({.mode = Mode::realtime, .workers = 1, .cluster = &cluster, .window = infinity});
  });
  EXPECT_EQ(parts[1], bags({.workers = 1}));
}

TEST(Cluster, AClockThatIsAheadAndFastIsFollowedWithinItsBound) {
  const auto began = std::chrono::steady_clock::now();
  const Report report = Switchboard{2}.run(
      [](Cluster& cluster) {
        Coupled top{"top"};
        add_on(1, top, "clock", after(1ms));
        return Runtime{top, {.mode = Mode::realtime, .workers = 1, .cluster = &cluster}}.run_for(
            100ms);
      },
      {.clock_offset = 50ms, .clock_drift_ppm = 100})[0];
  const Duration most_drifted = Duration{std::chrono::steady_clock::now() - began} / 10'000;
  const auto [offset, error, round_trip] = report.ranks.at(1);
  EXPECT_LE(offset - error, -50ms - 10us);
  EXPECT_GE(offset + error, -50ms - most_drifted);
  EXPECT_GE(report.window, default_window + round_trip);
}

}  // namespace
}  // namespace tactus::test
