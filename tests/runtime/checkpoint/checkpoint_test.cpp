// A restored run ends as one that ran through, and what cannot be restored is refused.
#include <deque>
#include <map>
#include <queue>
#include <set>

#include "support/checkpoints.hpp"
#include "support/property.hpp"
#include "support/sketch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

Options any_run(bool is_logical) {
  return {.mode = is_logical ? Mode::logical
                             : *rc::gen::element(Mode::logical, Mode::predict, Mode::realtime),
          .workers = *rc::gen::element(1U, 2U, 3U, 8U),
          .window = infinity};
}

TEST(Checkpoints, ARunThatIsSavedAtARandomTimeEndsAsOneThatRanThrough) {
  EXPECT_TRUE(check_in_full([] {
    Sketch sketch = from_to(0, 1) == 0 ? Sketch::random() : Sketch::random_and_changing();
    sketch.has_activities = from_to(0, 2) == 0;
    sketch.is_harsh = from_to(0, 2) == 0;
    const bool is_logical = sketch.has_activities || sketch.is_harsh;
    const History through = run_sketch(sketch, {.workers = 1}, {40us}).first;

    std::string saved;
    History joined;
    for (const Time end :
         {Time{500ns * from_to(0, 39)}, Time{500ns * from_to(40, 80)}, Time{40us}}) {
      const auto go_on = [&](Runtime& runtime, const auto& /*inputs*/) {
        runtime.allow_checkpoints();
        if (!saved.empty()) runtime.restore(checkpoint_of(saved));
        runtime.run_until(end);
        saved = bytes_of(runtime.checkpoint());
      };
      // A model stops some of the runs, which leaves the workers at different times.
      const int stop_every = end < 40us ? *rc::gen::element(0, 0, 7) : 0;
      auto [history, report] = host_sketch(sketch, any_run(is_logical), go_on, stop_every);
      history.sightings.insert(history.sightings.begin(), joined.sightings.begin(),
                               joined.sightings.end());
      joined = history;
      RC_ASSERT(is_accounted_for(report));
    }
    RC_ASSERT(joined == through);
  }));
}

struct Sampler final : PeriodicTask {
  Output<std::string> out{this, "out"};

  Sampler() : PeriodicTask{3ms, {.wcet = 100us}} {}
  void run() override { out.send(std::string(random().below(40), 'x')); }
  void checkpoint(Archive& /*archive*/) override {}
};

/// Its inputs wait for its next release.
struct Summer final : PeriodicTask {
  Input<std::string> in{this, "in"};
  Output<int> out{this, "out"};
  Mean length{this, "length"};
  std::map<int, std::deque<std::string>> by_length;

  Summer() : PeriodicTask{10ms, {.depth = 2}} {}
  void run() override {
    for (const std::string& text : in) {
      length.record(static_cast<double>(text.size()));
      by_length[static_cast<int>(text.size())].push_back(text);
    }
    out.send(static_cast<int>(by_length.size() + dropped()));
  }
  void checkpoint(Archive& archive) override { archive(by_length); }
};

class Blinker final : public Actor {
 public:
  Output<int> out{this, "out"};

 private:
  Course on_start() override { return perform(blink_); }
  Course on_finish() override { return perform(blink_); }
  void checkpoint(Archive& archive) override { archive.list(blink_); }

  Sequence blink_{
      {{.name = "on",
        .earliest = 1ms,
        .latest = 9ms,
        .output = [this] { out.send(-1); },
        .timing = Timing::drawn},
       {.name = "off", .earliest = 2ms, .latest = 4ms, .output = [this] { out.send(-2); }}}};
};

struct Plant : Coupled {
  Input<std::string> in{this, "in"};
  Output<int> out{this, "out"};
  std::vector<std::pair<Time, int>> seen;
  Runtime runtime;

  explicit Plant(const Options& options = {}, Duration delay = 4ms)
      : Coupled{"plant"}, runtime{*this, options} {
    const auto& sampler = add<Sampler>("sampler");
    const auto& summer = add<Summer>("summer");
    connect(sampler.out, summer.in, delay);
    connect(in, summer.in);
    connect(summer.out, out, 1ms);
    connect(add<Blinker>("blinker").out, out);
    runtime.script(in, 29ms, "early");
    runtime.script(in, 79ms, "late");
    runtime.observe(out, [this](Time time, int value) { seen.emplace_back(time, value); });
    runtime.allow_checkpoints();
  }
};

std::string plant_saved_at(Time time) {
  Plant plant{{.seed = 3}};
  plant.runtime.run_until(time);
  return bytes_of(plant.runtime.checkpoint());
}

TEST(Checkpoints, TasksActorsStatisticsAndScriptsGoOn) {
  for (const Mode mode : {Mode::logical, Mode::predict}) {
    Plant through{{.mode = mode, .seed = 3}};
    const Report whole = through.runtime.run_until(200ms);
    for (Time pause; pause < 100ms; pause += 1500us) {
      Plant first{{.mode = mode, .seed = 3}};
      first.runtime.run_until(pause);
      Plant second{{.mode = mode}};
      second.seen = first.seen;
      second.runtime.restore(checkpoint_of(bytes_of(first.runtime.checkpoint())));
      const Report report = second.runtime.run_until(200ms);
      ASSERT_EQ(second.seen, through.seen) << to_string(pause);
      ASSERT_EQ(report.statistics.at(0).mean, whole.statistics.at(0).mean);
      ASSERT_EQ(report.elapsed, mode == Mode::predict ? 200ms - pause : Duration{});
      ASSERT_EQ(report.mandatory.met, whole.mandatory.met);
      ASSERT_EQ(report.messages.delivered, whole.messages.delivered);
      // The run that was saved is none the worse for it.
      first.runtime.run_until(200ms);
      ASSERT_EQ(first.seen, through.seen);
    }
  }
}

TEST(Checkpoints, AnotherSeedGivesAnotherFuture) {
  const Checkpoint warm = checkpoint_of(plant_saved_at(50ms));
  const auto future = [&warm](std::optional<std::uint64_t> seed) {
    Plant plant;
    plant.runtime.restore(warm, seed);
    plant.runtime.run_until(200ms);
    return plant.seen;
  };
  EXPECT_EQ(future(3), future({}));
  EXPECT_EQ(future(4), future(4));
  EXPECT_NE(future(4), future({}));
}

TEST(Checkpoints, AnArchiveTakesTheStandardContainers) {
  using All = std::tuple<
      std::vector<bool>, std::set<std::string>, std::optional<std::pair<int, std::string>>,
      std::multimap<int, std::vector<double>>, std::array<std::string, 2>, std::queue<Duration>>;
  All saved{{true, false, true},   {"a", ""},  {{1, "b"}},
            {{1, {0.5}}, {1, {}}}, {"c", "d"}, std::queue<Duration>{{1ms, infinity}}};
  Plant plant;
  const Checkpoint checkpoint =
      plant.runtime.checkpoint([&saved](Archive& archive) { archive(saved); });
  All restored{{false}, {"z"}, {}, {{2, {}}}, {}, {}};
  checkpoint_of(bytes_of(checkpoint)).read_attachment([&restored](Archive& archive) {
    archive(restored);
  });
  EXPECT_EQ(restored, saved);
}

TEST(Checkpoints, OneThatIsCutOffOrDamagedAnywhereIsRefused) {
  const std::string whole = plant_saved_at(20ms);
  for (std::size_t at = 1; at < whole.size(); ++at) {
    ASSERT_THAT(error_of([&] { checkpoint_of(whole.substr(0, at)); }),
                HasSubstr("run.save is cut off"))
        << at;
    std::string damaged = whole;
    damaged[at] ^= 0x10;
    ASSERT_THAT(error_of([&] { checkpoint_of(damaged); }),
                HasSubstr(at < 18 ? "run.save is not a checkpoint" : "run.save is damaged"))
        << at;
  }
  EXPECT_THAT(error_of([&] { checkpoint_of(whole + '\n'); }), HasSubstr("past its end"));
  EXPECT_THAT(error_of([] { checkpoint_of("tactus-checkpoint 3\n"); }), HasSubstr("of format 3"));
}

TEST(Checkpoints, OneOfAnotherModelIsRefusedAndLeavesTheRuntimeAsItWas) {
  const Checkpoint saved = checkpoint_of(plant_saved_at(20ms));
  Plant slower{{}, 5ms};
  EXPECT_THAT(error_of([&] { slower.runtime.restore(saved); }),
              HasSubstr("run.save cannot be restored: it is of another model: its ports, couplings "
                        "or delays differ"));
  EXPECT_EQ(slower.runtime.run_until(1ms).now, 1ms);
  Plant larger;
  larger.add<Sampler>("spare");
  EXPECT_THAT(error_of([&] { larger.runtime.restore(saved); }),
              HasSubstr("it has 3 atomic models, and this one has 4"));
}

TEST(Checkpoints, AModelThatCannotBeSavedIsNamedBeforeTheRun) {
  Plant plant;
  const auto& puppet = plant.add<Puppet>("puppet", after(1ms));
  EXPECT_THAT(error_of([&] { plant.runtime.run_until(10ms); }),
              HasSubstr("plant.puppet: it does not override checkpoint(Archive&)"));
  EXPECT_EQ(puppet.internals, 0);
}

TEST(Checkpoints, SoIsAPortWhoseValuesCannotBe) {
  struct Pointing final : TriggeredTask {
    Input<std::shared_ptr<int>> in{this, "in"};
    Output<std::shared_ptr<int>> out{this, "out"};
    void run() override {}
    void checkpoint(Archive& /*archive*/) override {}
  };
  Plant plant;
  const auto& pointing = plant.add<Pointing>("pointing");
  plant.connect(pointing.out, pointing.in, 1ms);
  EXPECT_THAT(error_of([&] { plant.runtime.run_until(10ms); }), HasSubstr("plant.pointing.out"));
}

}  // namespace
}  // namespace tactus::test
