// A cluster's inlets, its recording and its prediction.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <sstream>

#include "support/ranks.hpp"
#include "support/sketch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

RC_GTEST_PROP(ClusterReplay, RepeatsInOneProcessWhatTheRanksDidWithInputsFromEach, ()) {
  Sketch sketch = Sketch::random();
  sketch.is_harsh = *rc::gen::arbitrary<bool>();
  sketch.has_activities = *rc::gen::arbitrary<bool>();
  const unsigned workers = *rc::gen::element(1U, 1U, 2U);
  const Duration window = *rc::gen::element<Duration>(0us, 50us, infinity);
  const auto parts = Switchboard{*rc::gen::element(2U, 3U)}.run([&](Cluster& cluster) {
    std::ostringstream tape;
    const auto record = [&tape](Runtime& runtime, const auto& inputs) {
      runtime.record();
      run_with_injection(runtime, inputs, 40us);
      runtime.recording().write(tape);
    };
    const Options options{.mode = Mode::realtime,
                          .workers = workers,
                          .cluster = &cluster,
                          .window = window,
                          .speed = 0.03};
    const auto [history, report] = host_sketch(sketch, options, record);
    return std::tuple{history, report, tape.str()};
  });
  auto [whole, report, tape] = parts[0];
  for (const auto& part : std::span{parts}.subspan(1)) {
    RC_ASSERT(std::get<std::string>(part) == tape);
    std::ranges::transform(whole.states, std::get<History>(part).states, whole.states.begin(),
                           std::plus{});
  }
  RC_ASSERT(is_accounted_for(report));

  std::istringstream text{tape};
  const History replayed = host_sketch(sketch, {}, [&text](Runtime& runtime, const auto&) {
                             runtime.replay(Recording::read(text, "run.tape"));
                             runtime.run();
                           }).first;
  RC_ASSERT(replayed.states == whole.states);
  RC_ASSERT(replayed.sightings == whole.sightings);
}

class ClusterInlet : public testing::TestWithParam<Mode> {};

TEST_P(ClusterInlet, CarriesEachRanksValuesInOrderAndTheRunEndsWhenAllHaveClosed) {
  constexpr int count = 300;
  const auto received = Switchboard{3, 0.3}.run([](Cluster& cluster) {
    Coupled top{"top"};
    auto& sink = top.add<Puppet>("sink");
    sink.place_on_rank(1);
    Runtime runtime{top, {.mode = GetParam(), .workers = 1, .cluster = &cluster}};
    Inlet<int> inlet = runtime.inlet(sink.in, {.capacity = 16});
    runtime.launch();
    for (int i = 0; i < count; ++i) inlet.send((static_cast<int>(cluster.rank()) * count) + i);
    inlet.close();
    EXPECT_EQ(runtime.wait().stop_reason, StopReason::quiescent);
    std::vector<int> values;
    for (const auto& [time, bag] : sink.bags) values.insert(values.end(), bag.begin(), bag.end());
    return values;
  });
  std::vector<int> values = received[1];
  std::ranges::stable_sort(values, {}, [](int value) { return value / count; });
  ASSERT_EQ(values.size(), 3 * count);
  EXPECT_EQ(std::ranges::adjacent_find(values, [](int a, int b) { return b != a + 1; }),
            values.end());
}

INSTANTIATE_TEST_SUITE_P(InEachMode, ClusterInlet, testing::Values(Mode::logical, Mode::realtime),
                         mode_name);

RC_GTEST_PROP(PredictedCluster, GivesTheLogicalResultsIfItsWindowNeverCloses, ()) {
  const Sketch sketch = Sketch::random();
  const Options options{.mode = Mode::predict,
                        .workers = *rc::gen::element(1U, 2U),
                        .window = infinity,
                        .predicted_ranks = *rc::gen::element(2U, 3U),
                        .rank_latency = 1us * *rc::gen::element(0, 1, 40)};
  const History predicted = run_sketch(sketch, options, {7us, 30us}).first;
  RC_ASSERT(predicted == run_sketch(sketch, {.workers = 1}, {30us}).first);
}

TEST(PredictedCluster, DelaysOnlyWhatCrossesFromRankToRank) {
  Coupled top{"top"};
  auto& sender = add_on(0, top, "sender", after(10ms));
  auto& near = add_on(1, top, "near");
  auto& far = add_on(0, top, "far");
  top.place_on_rank(0);
  far.place_on_rank(1);
  top.connect(sender.out, near.in);
  top.connect(sender.out, far.in);
  Runtime runtime{top,
                  {.mode = Mode::predict,
                   .workers = 2,
                   .core_latency = 1us,
                   .predicted_ranks = 2,
                   .rank_latency = 700us}};
  std::map<const Component*, Time> starts;
  runtime.observe_jobs([&starts](const JobRecord& job) { starts[job.model] = job.start; });
  EXPECT_EQ(runtime.run_for(15ms).messages.late, 0);
  EXPECT_EQ(starts.at(&near), 10'001us);
  EXPECT_EQ(starts.at(&far), 10'700us);
}

}  // namespace
}  // namespace tactus::test
