// Models that change their structure during a run.
#include "support/dynamic.hpp"

#include <sstream>

#include "support/property.hpp"
#include "support/reference.hpp"

namespace tactus::test {
namespace {

TEST(Dynamic, RandomModelsGiveTheReferenceResultsOnAnyWorkers) {
  StructureCounts all;
  EXPECT_TRUE(check_in_full([&all] {
    const Sketch sketch = Sketch::random_and_changing();
    History expected = Reference{sketch}.run_until(40us);
    std::ranges::sort(expected.sightings);
    for (const unsigned workers : {1U, 2U, 3U, 8U}) {
      const Options options{.mode = *rc::gen::element(Mode::logical, Mode::predict, Mode::realtime),
                            .workers = workers,
                            .window = infinity};
      auto [history, report] = run_sketch(sketch, options, {500ns * from_to(0, 80), 40us});
      std::ranges::sort(history.sightings);
      RC_ASSERT(history == expected);
      RC_ASSERT(is_accounted_for(report));
      all += report.structure;
    }
  }));
  EXPECT_GT(std::min({all.added, all.removed, all.undelivered}), 1000);
}

RC_GTEST_PROP(Dynamic, RandomRunsThatShedWorkAreReplayed, ()) {
  Sketch sketch = Sketch::random_and_changing();
  sketch.is_harsh = true;
  std::optional<Recording> recording;
  const Options options{.mode = Mode::predict, .workers = *rc::gen::element(1U, 3U), .window = 1us};
  const History recorded = host_sketch(sketch, options, [&](Runtime& runtime, const auto& inputs) {
                             runtime.record();
                             run_with_injection(runtime, inputs, 40us);
                             recording = runtime.recording();
                           }).first;
  const History replayed = host_sketch(sketch, {}, [&](Runtime& runtime, const auto& /*inputs*/) {
                             runtime.replay(*recording);
                             runtime.run();
                           }).first;
  RC_ASSERT(replayed.states == recorded.states);
  RC_ASSERT(replayed.sightings == recorded.sightings);
  RC_ASSERT(replayed.undelivered == recorded.undelivered);
}

struct Changes : testing::Test {
  Coupled top{"top"};
  Theatre& theatre = top.add<Theatre>("theatre");
  std::vector<std::pair<Time, int>> seen;

  Report run(Time end = infinity, const Options& options = {}) {
    Runtime runtime{top, options};
    runtime.observe(theatre.out, [this](Time time, int value) { seen.emplace_back(time, value); });
    return runtime.run_until(end);
  }
};

TEST_F(Changes, WhatARemovedChildHasSentArrivesAndWhatWasSentToItIsCounted) {
  auto& sender = theatre.add<Puppet>("sender", after(1ms));
  auto& receiver = theatre.add<Puppet>("receiver");
  theatre.connect(sender.out, receiver.in, 10ms);
  theatre.connect(sender.out, theatre.out, 10ms);
  theatre.on_step = [&](auto /*changed*/) {
    if (theatre.now() != 3ms) return;
    theatre.remove(sender);
    theatre.remove(receiver);
  };
  const Report report = run();
  EXPECT_THAT(seen, ElementsAre(Pair(11ms, 0), Pair(12ms, 1), Pair(13ms, 2)));
  EXPECT_EQ(report.structure.removed, 2);
  EXPECT_EQ(report.structure.undelivered, 3);
  EXPECT_EQ(theatre.size(), 0);
}

TEST_F(Changes, AnInputThatPassesStraightThroughKeepsItsTime) {
  auto& source = top.add<Puppet>("source", after(1ms));
  top.connect(source.out, theatre.in);
  theatre.connect(theatre.in, theatre.out);
  run(2500us);
  EXPECT_THAT(seen, ElementsAre(Pair(1ms, 0), Pair(2ms, 1)));
}

TEST_F(Changes, AdmissionShedsAnAddedChildsOptionalWorkForMandatoryWorkInsideAndOutside) {
  top.add<Puppet>("outside", after(10ms).deadline(13ms).wcet(2ms));
  theatre.add<Puppet>("inside", after(10ms).deadline(15ms).wcet(2ms));
  theatre.on_step = [&](auto /*changed*/) {
    if (theatre.size() > 1) return;
    theatre.add<Puppet>("fits", after(10ms).deadline(19ms).wcet(1ms).optional());
    theatre.add<Puppet>("too long", after(9ms).deadline(30ms).wcet(12ms).optional());
  };
  const Report report = run(1s, {.mode = Mode::predict, .workers = 1});
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_GT(report.optional.met, 50);
  EXPECT_GT(report.optional.discarded, 50);
}

/// Periodic tasks in a dynamic model and beside it.
Report predict_shared_core(std::uint64_t seed, bool has_optional_work) {
  Random random{seed};
  const auto periodic = [&random](Duration wcet) {
    const Duration period = 1ms * (4 + random.below(12));
    return after(period).deadline(period + wcet + (500us * (2 + random.below(5)))).wcet(wcet);
  };
  Coupled top{"top"};
  auto& theatre = top.add<Theatre>("theatre");
  for (int i = 0; i < 2; ++i) {
    top.add<Puppet>("outside" + std::to_string(i), periodic(500us));
    theatre.add<Puppet>("inside" + std::to_string(i), periodic(500us));
  }
  for (int i = 0; has_optional_work && i < 2; ++i) {
    top.add<Puppet>("optional" + std::to_string(i),
                    periodic(500us * (1 + random.below(6))).optional());
    theatre.add<Puppet>("optional" + std::to_string(i),
                        periodic(500us * (1 + random.below(6))).optional());
  }
  return Runtime{top, {.mode = Mode::predict, .workers = 1}}.run_until(300ms);
}

TEST(Dynamic, MandatoryWorkThatFitsAloneStillDoesBesideOptionalWork) {
  ComputationCounts optional;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    if (predict_shared_core(seed, false).mandatory.missed > 0) continue;
    const Report report = predict_shared_core(seed, true);
    ASSERT_EQ(report.mandatory.missed, 0) << seed;
    optional += report.optional;
  }
  EXPECT_GT(std::min(optional.met, optional.discarded), 3000);
}

TEST_F(Changes, TimeIsKeptForWhatAnOptionalOutputStartsInside) {
  struct Reacting final : TriggeredTask {
    Input<int> in{this, "in"};
    Reacting() : TriggeredTask{{.deadline = 9ms, .wcet = 3ms}} {}
    void run() override {}
  };
  top.add<Puppet>("outside", after(10ms).deadline(11ms).wcet(1ms));
  theatre.connect(
      theatre.add<Puppet>("optional", after(7ms).deadline(14ms).wcet(1ms).optional()).out,
      theatre.add<Reacting>("reacting").in);
  const Report report = run(1s, {.mode = Mode::predict, .workers = 1});
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_GT(report.optional.met, 50);
}

TEST_F(Changes, ATraceShowsItsSteps) {
  theatre.add<Puppet>("child", after(1ms).wcet(10us));
  Runtime runtime{top, {.mode = Mode::predict}};
  runtime.trace();
  runtime.run_until(5ms);
  std::ostringstream trace;
  runtime.write_trace(trace);
  EXPECT_THAT(trace.str(), HasSubstr("theatre"));
}

TEST_F(Changes, AChildThatFailsIsNamed) {
  theatre.add<Puppet>("child", after(1ms)).on_internal = []() -> Next { throw Error{"no luck"}; };
  EXPECT_THAT(error_of<RunError>([&] { run(); }),
              testing::AllOf(HasSubstr("top.theatre"), HasSubstr("child: no luck")));
}

TEST_F(Changes, AChangeAtAnyOtherTimeIsRefused) {
  top.add<Puppet>("meddler", after(1ms)).on_internal = [&] {
    theatre.add<Puppet>("child");
    return passive();
  };
  EXPECT_THAT(error_of<RunError>([&] { run(); }),
              HasSubstr("can change only in its own restructure()"));
}

TEST_F(Changes, MistakesInAChangeAreRefused) {
  auto& stranger = top.add<Puppet>("stranger");
  auto& child = theatre.add<Puppet>("child");
  EXPECT_THAT(error_of([&] { theatre.remove(stranger); }), HasSubstr("is not its child"));
  EXPECT_THAT(error_of([&] { theatre.connect(stranger.out, child.in); }),
              HasSubstr("top.stranger.out"));
  EXPECT_THAT(error_of([&] { theatre.connect(child.out, child.in, -1ms); }), HasSubstr("delay"));
  EXPECT_THAT(error_of([&] { theatre.disconnect(child.out, child.in); }), HasSubstr("no coupling"));
  EXPECT_THAT(error_of([&] { theatre.deliver(stranger.in, 1); }),
              HasSubstr("not the input of a child"));
}

TEST_F(Changes, AChildsPortCannotBeObservedFromOutside) {
  const auto& child = theatre.add<Puppet>("child", after(1ms));
  EXPECT_THAT(error_of([&] {
                Runtime runtime{top};
                runtime.observe(child.out, [](Time, int) {});
                runtime.run_until(2ms);
              }),
              HasSubstr("top.theatre.child.out"));
}

}  // namespace
}  // namespace tactus::test
