// Periodic and triggered tasks: their releases, their deadlines and the inputs that they hold.
#include <memory>

#include "support/tasks.hpp"

namespace tactus::test {
namespace {

class Tasks : public testing::TestWithParam<Mode> {};
INSTANTIATE_TEST_SUITE_P(Modes, Tasks, every_mode, mode_name);

TEST_P(Tasks, HoldTheirInputsUntilTheyRun) {
  Coupled top{"top"};
  auto& fast = add_periodic(top, "fast", 2ms, {});
  auto& slow = add_periodic(top, "slow", 5ms, {}, 0, 1ms);
  auto& batch = add_periodic(top, "batch", 5ms, {}, 1);
  auto& latest = add_periodic(top, "latest", 5ms, {.depth = 1}, 1);
  auto& join = add_triggered(top, "join", {}, 2, Trigger::all);
  for (const auto* input : {&batch.in[0], &latest.in[0], &join.in[0]})
    top.connect(fast.out, *input);
  top.connect(slow.out, join.in[1]);
  const Report report =
      Runtime{top, {.mode = GetParam(), .workers = 2, .window = infinity}}.run_for(11ms);
  EXPECT_THAT(batch.runs, ElementsAre(Samples{}, Samples{0ms, 2ms, 4ms}, Samples{6ms, 8ms}));
  EXPECT_THAT(latest.runs, ElementsAre(Samples{}, Samples{4ms}, Samples{8ms}));
  EXPECT_THAT(join.runs, ElementsAre(Samples{0ms, 1ms}, Samples{6ms}));
  EXPECT_EQ(batch.dropped(), 0);
  EXPECT_EQ(latest.dropped(), 3);
  EXPECT_THAT(report.warnings, testing::Each(HasSubstr("catch up")));
}

TEST(Task, ItsDeadlineCountsFromItsReleaseAndIsItsPeriodUnlessGiven) {
  Coupled top{"top"};
  auto& first = add_periodic(top, "first", 10ms, {.wcet = 1ms}, 0, 2ms);
  top.connect(first.out, add_triggered(top, "second", {.deadline = 3ms}).in[0], 4ms);
  Runtime runtime{top, {.mode = Mode::predict}};
  std::vector<std::pair<Time, Time>> jobs;
  runtime.observe_jobs([&jobs](const JobRecord& job) {
    if (!job.is_input) jobs.emplace_back(job.release, job.deadline);
  });
  runtime.run_for(15ms);
  EXPECT_THAT(jobs, ElementsAre(Pair(2ms, 12ms), Pair(6ms, 9ms), Pair(12ms, 22ms)));
}

TEST(Task, DeclaresEnoughForAdmissionFromItsFirstRelease) {
  Coupled top{"top"};
  auto& sensor = add_periodic(top, "sensor", 5ms, {.deadline = 500us, .wcet = 300us}, 0, 700us);
  top.connect(sensor.out, add_triggered(top, "control", {.deadline = 1ms, .wcet = 900us}).in[0],
              600us);
  add_periodic(top, "extra", 1ms, {.deadline = 2ms, .wcet = 1ms, .optional = true});
  const Report report = Runtime{top, {.mode = Mode::predict, .workers = 1}}.run_for(100ms);
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_GE(report.optional.met, 55);
  EXPECT_THAT(report.warnings, IsEmpty());
}

TEST(Task, RefusesImpossibleTerms) {
  Coupled top{"top"};
  EXPECT_EQ(error_of([&] { add_periodic(top, "a", 0s, {}); }),
            "a task's period must be positive and finite, but is 0s");
  EXPECT_THAT(error_of([&] { add_triggered(top, "a", {.deadline = -1ms}); }),
              HasSubstr("deadline cannot be negative"));
  EXPECT_THAT(error_of([&] { add_triggered(top, "a", {.depth = 0}); }), HasSubstr("depth"));
}

using Parcel = std::unique_ptr<int>;

struct Packer final : PeriodicTask {
  Output<Parcel> out{this, "out"};
  const int* last = nullptr;

  Packer() : PeriodicTask{1h} {}
  void run() override {
    Parcel parcel = std::make_unique<int>(0);
    last = parcel.get();
    out.send(std::move(parcel));
  }
};

struct Collector final : TriggeredTask {
  Input<Parcel> in{this, "in"};
  std::vector<Parcel> kept;

  void run() override {
    while (!in.empty()) kept.push_back(in.take());
  }
};

class MoveOnly : public testing::TestWithParam<Mode> {};
INSTANTIATE_TEST_SUITE_P(Modes, MoveOnly, every_mode, mode_name);

TEST_P(MoveOnly, GoesToOneReceiverFromAModelAScriptOrAnInlet) {
  Coupled top{"top"};
  auto& packer = top.add<Packer>("packer");
  auto& collector = top.add<Collector>("collector");
  collector.place_on(1);
  top.connect(packer.out, collector.in);
  Runtime runtime{top, {.mode = GetParam(), .workers = 2, .window = infinity}};
  runtime.script(collector.in, 500us, std::make_unique<int>(10));
  runtime.inlet(collector.in).send_at(1500us, std::make_unique<int>(11));
  // A stalled host can put an input off.
  for (int runs = 0; runs < 1000 && collector.kept.size() < 3; ++runs) runtime.run_for(3ms);
  std::vector<int> values;
  values.reserve(collector.kept.size());
  for (const Parcel& parcel : collector.kept) values.push_back(*parcel);
  EXPECT_THAT(values, testing::UnorderedElementsAre(0, 10, 11));
  EXPECT_THAT(collector.kept, testing::Contains(testing::Pointer(packer.last)));
}

TEST_P(MoveOnly, CanBeReadButNotTakenBySeveral) {
  Coupled top{"top"};
  auto& packer = top.add<Packer>("packer");
  top.connect(packer.out, top.add<Collector>("collector").in);
  Runtime runtime{top, {.mode = GetParam()}};
  runtime.observe(packer.out, [](Time, const Parcel& parcel) { EXPECT_NE(parcel, nullptr); });
  EXPECT_THAT(error_of<RunError>([&] { runtime.run_for(1ms); }),
              HasSubstr("top.collector at 0s: take() cannot move a value out of in"));
}

}  // namespace
}  // namespace tactus::test
