// Mandatory work that meets its deadlines alone still does, whatever optional work is added.
#include <iostream>
#include <tactus/machine/machines.hpp>

#include "admission/overruns.hpp"
#include "support/pipelines.hpp"
#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using Form = Pipelines::Form;

/// Draws sets that miss nothing alone, on 1 to 8 workers, and expects the same with optional work
/// like that. Returns the mean share of the spare time that was used.
double try_pipelines(int sets, Form form, const Pipelines::Node& like,
                     const Options& options = {}) {
  constexpr Time end = 120ms;
  Random random{static_cast<std::uint64_t>(form) + (10 * static_cast<std::uint64_t>(like.most))};
  double used = 0;
  for (int set = 0; set < sets;) {
    Pipelines pipelines{random, 1 + static_cast<unsigned>(set % 8)};
    if (pipelines.run(form, end, options).mandatory.missed > 0) continue;
    pipelines.add_optional_work(random, like);
    const Report report = pipelines.run(form, end, options);
    EXPECT_EQ(report.mandatory.missed, 0) << pipelines.workers << " workers:\n"
                                          << pipelines.as_file();
    EXPECT_TRUE(is_accounted_for(report));
    used += spare_time_used(report);
    ++set;
  }
  std::cout << "spare time used: " << used / sets << '\n';
  return used / sets;
}

Pipelines::Node optional_work(int least, int most, bool is_preemptible = false) {
  return {{}, {}, {}, std::nullopt, true, is_preemptible, least, most};
}

TEST(RandomPipelines, KeepTheirDeadlinesAsFiles) {
  EXPECT_GE(try_pipelines(700, Form::file, optional_work(20, 100)), 0.7);
}

TEST(RandomPipelines, KeepTheirDeadlinesInCpp) {
  EXPECT_GE(try_pipelines(700, Form::declared, optional_work(20, 100)), 0.7);
}

TEST(RandomPipelines, KeepTheirDeadlinesWithNoStateDeclared) {
  EXPECT_GE(try_pipelines(700, Form::undeclared, optional_work(20, 100)), 0.7);
}

TEST(RandomPipelines, KeepTheirDeadlinesBesidePreemptibleWorkThatUsesNearlyAllTheRest) {
  EXPECT_GE(try_pipelines(200, Form::declared, optional_work(100, 100, true)), 0.95);
}

TEST(RandomPipelines, KeepTheirDeadlinesBesidePreemptibleWorkThatLies) {
  EXPECT_GT(try_pipelines(100, Form::file, optional_work(300, 300, true)), 0);
  EXPECT_EQ(try_pipelines(100, Form::declared, optional_work(10'000'000, 10'000'000, true)), 0);
}

TEST(Guarantee, HoldsWithALatencyBetweenCoresAndWithAnInfiniteWindow) {
  EXPECT_GE(try_pipelines(24, Form::declared, optional_work(20, 100), {.core_latency = 20us}), 0.7);
  EXPECT_GE(try_pipelines(24, Form::declared, optional_work(20, 100), {.window = infinity}), 0.7);
}

Report predict_file(const std::string& text, Time end, Options options = {.workers = 1}) {
  const Scratch files;
  const machine::Design design = machine::read_design(files.write("m.toml", text));
  machine::Machines machines{design};
  options.mode = Mode::predict;
  Runtime runtime{machines, options};
  machines.script(runtime);
  return runtime.run_until(end);
}

std::string repeating(const std::string& name, const std::string& keys,
                      const std::string& more = "") {
  return "[models." + name + "]\ninitial = 's'\n" + more +
         "\nstates.s = { next = 's', emit = { out = 1 }, " + keys + " }\n";
}

std::string coupling(const std::string& from, const std::string& to,
                     const std::string& delay = "0s") {
  return "[[couplings]]\nfrom = '" + from + "'\nto = '" + to + "'\ndelay = '" + delay + "'\n";
}

std::string filler(const std::string& more = "") {
  return repeating("extra",
                   "after = '3300us', deadline = '6600us', wcet = '800us', optional = true", more);
}

/// Each input starts a job with little slack, and then another.
std::string two_steps(const std::string& more = "") {
  return "[models.filter]\ninitial = 'idle'\n" + more + R"(
states.idle = { on = { in = "run" } }
states.run = { after = "0s", deadline = "1ms", wcet = "800us", next = "post" }
states.post = { after = "1500us", deadline = "1700us", wcet = "100us", next = "idle" }
)";
}

void expect_no_miss_where_wrt_has_some(const std::string& text, unsigned workers) {
  const Report report = predict_file(text, 1s, {.workers = workers});
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_GT(report.optional.met, 200);
  EXPECT_GT(
      predict_file(text, 1s, {.workers = workers, .admission = Admission::wrt}).mandatory.missed,
      0);
}

TEST(Guarantee, CoversMessagesOnTheirWayAndTheStatesAfterAReaction) {
  const std::string sensor =
      repeating("sensor", "after = '10ms', deadline = '11ms', wcet = '1us'", "worker = 1");
  for (const unsigned workers : {1U, 2U})
    expect_no_miss_where_wrt_has_some(sensor + two_steps("worker = 0") + filler("worker = 0") +
                                          coupling("sensor.out", "filter.in", "300us"),
                                      workers);
}

TEST(Guarantee, CoversScriptedInputs) {
  std::string text = two_steps() + filler();
  for (int time = 7; time < 1000; time += 7)
    text += "[[inputs]]\nto = 'filter.in'\nat = '" + std::to_string(time) + "ms'\n";
  expect_no_miss_where_wrt_has_some(text, 1);
}

TEST(Guarantee, CoversTheWorkThatAnOptionalOutputStarts) {
  const std::string hint = repeating(
      "hint", "after = '4100us', deadline = '8ms', wcet = '50us', optional = true", "worker = 1");
  const std::string loop =
      repeating("loop", "after = '7ms', deadline = '7500us', wcet = '400us'", "worker = 0");
  for (const unsigned workers : {1U, 2U})
    expect_no_miss_where_wrt_has_some(hint + loop + two_steps("worker = 0") + filler("worker = 0") +
                                          coupling("hint.out", "filter.in"),
                                      workers);
}

TEST(Guarantee, CoversOptionalWorkThatEndsEarly) {
  // Ending early lets a long job in just before an urgent one is released.
  const std::string text =
      repeating("urgent", "after = '5ms', deadline = '5300us', wcet = '200us'") +
      repeating("lax", "after = '10ms', deadline = '14100us', wcet = '600us'") +
      repeating("long", "after = '4ms', deadline = '7ms', wcet = '1ms'") +
      repeating("extra",
                "after = '11500us', deadline = '23ms', wcet = '1500us', work = '1350us', optional "
                "= true");
  const Report report = predict_file(text, 2s);
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_EQ(report.optional.discarded, 0);
}

TEST(Overruns, AnOptionalComputationIsJudgedByItsMeasuredCostWithAWarning) {
  const std::string text =
      repeating("loop", "after = '1ms', deadline = '1200us', wcet = '100us'") +
      repeating(
          "liar",
          "after = '5100us', deadline = '9ms', wcet = '100us', work = '2ms', optional = true");
  const Report report = predict_file(text, 1s);
  EXPECT_EQ(report.optional.met, 1);
  EXPECT_EQ(report.mandatory.missed, 2);
  EXPECT_THAT(report.warnings,
              ElementsAre("model.liar: an optional computation overran its WCET of 100us, and is "
                          "now judged by its measured cost of 2ms"));
}

TEST(Overruns, OnTheRealClockOneStallIsNotHeldAgainstAModel) {
  const Next next = after(1ms).wcet(100us).optional();
  detail::Overruns overruns;
  overruns.note(next, 5ms, false);
  for (int run = 0; run < 8; ++run) overruns.note(next, 0s, false);
  overruns.note(next, 7ms, false);
  EXPECT_EQ(overruns.excess_of(next), 0s);
  overruns.note(next, 1ms, false);
  EXPECT_EQ(overruns.excess_of(next), 1ms);
}

TEST(Urgency, AJoinDoesNotWaitForALaxSenderAtTheCostOfItsDeadline) {
  const auto with_deadline = [](const std::string& deadline) {
    return repeating("lax", "after = '100ms', deadline = '190ms', wcet = '20ms'") +
           repeating("sensor", "after = '100ms', deadline = '102ms', wcet = '1ms'") +
           "[models.brake]\ninitial = 'idle'\nstates.idle = { on = { alarm = 'act' } }\nstates.x = "
           "{ on = { note = 'x' } }\n"
           "states.act = { after = '0s', wcet = '1ms', next = 'idle', deadline = '" +
           deadline + "' }\n" + coupling("sensor.out", "brake.alarm") +
           coupling("lax.out", "brake.note");
  };
  const Report urgent = predict_file(with_deadline("4ms"), 150ms);
  EXPECT_EQ(urgent.mandatory.missed, 0);
  EXPECT_EQ(urgent.messages.late, 1);
  EXPECT_TRUE(predict_file(with_deadline("40ms"), 150ms).faithful());
  const Report papers =
      predict_file(with_deadline("4ms"), 150ms, {.workers = 1, .admission = Admission::wrt});
  EXPECT_EQ(papers.misses.at(0).culprit, "model.lax");
}

std::string flood() {
  return repeating("control", "after = '10ms', deadline = '20ms', wcet = '100us'") +
         repeating("source", "after = '1ms'") +
         "[models.logger]\ninitial = 's'\ninput_wcet = '5ms'\nstates.s = { on = { in = 's' } }\n" +
         coupling("source.out", "logger.in");
}

TEST(Inputs, GiveWayToDeadlinesOnlyUnderGuarded) {
  std::string text = flood();
  for (int time = 0; time < 100; ++time)
    text += "[[inputs]]\nto = 'logger.in'\nat = '" + std::to_string(5000 + time) + "us'\n";
  EXPECT_EQ(predict_file(text, 200ms).mandatory.missed, 0);
  EXPECT_GT(predict_file(text, 200ms, {.workers = 1, .admission = Admission::wrt}).mandatory.missed,
            0);
}

TEST(Inputs, WorkThatIsPastItsDeadlineAtAStopCountsAsMissedOnce) {
  Coupled top{"top"};
  top.add<Puppet>("control", after(1ms).deadline(2ms).wcet(10us));
  auto& hog = top.add<Puppet>("hog");
  hog.first = after(500us).wcet(5ms);
  Runtime runtime{top, {.mode = Mode::predict, .workers = 1, .admission = Admission::off}};
  hog.on_output = [&runtime] { runtime.stop(); };
  const Report stopped = runtime.run_until(1500us);
  EXPECT_EQ(stopped.mandatory.missed, 1);
  EXPECT_EQ(stopped.misses.at(0).model, "top.control");
  EXPECT_TRUE(is_accounted_for(stopped));
  const Report resumed = runtime.run_until(1500us);
  EXPECT_EQ(resumed.mandatory.missed, 1);
  EXPECT_EQ(resumed.misses.size(), 1);
}

/// Each input starts a job that must end within 2 ms.
class Alarm final : public Atomic {
 public:
  Input<int> in{this, "in"};

  explicit Alarm(Duration min_interarrival) : min_interarrival_{min_interarrival} {}

 private:
  [[nodiscard]] InputTerms input_terms() const override {
    return {.reaction = &act_, .min_interarrival = min_interarrival_};
  }
  Next external(Duration /*elapsed*/) override { return enter(act_); }

  Duration min_interarrival_;
  State act_{"act", after(0s).deadline(2ms).wcet(500us)};
};

Report beside_an_inlet(Duration min_interarrival, Duration optional_wcet) {
  Coupled top{"top"};
  const Alarm& alarm = top.add<Alarm>("alarm", min_interarrival);
  top.add<Puppet>("extra", after(10ms).deadline(20ms).wcet(optional_wcet).optional());
  Runtime runtime{top, {.mode = Mode::predict, .workers = 1}};
  const Inlet<int> inlet = runtime.inlet(alarm.in);
  return runtime.run_until(95ms);
}

TEST(OutsideInputs, AreFearedUnlessTheirLeastDistanceIsDeclared) {
  const Report feared = beside_an_inlet(0s, 1ms);
  EXPECT_EQ(feared.optional.met, 0);
  EXPECT_THAT(feared.warnings, ElementsAre(HasSubstr("top.alarm: optional work was held back")));
  EXPECT_EQ(beside_an_inlet(5ms, 1500us).optional.met, 9);
  EXPECT_EQ(beside_an_inlet(5ms, 1501us).optional.met, 0);
}

TEST(Advice, NamesModelsWhoseFutureIsNotDeclared) {
  Coupled top{"top"};
  auto& erratic = top.add<Puppet>("erratic", after(1ms).deadline(2ms).wcet(100us));
  erratic.on_internal = [&erratic] {
    const Duration wait = 10us * erratic.random().below(200);
    return after(wait).deadline(wait + 250us).wcet(100us);
  };
  auto& reactor = top.add<Puppet>("reactor");
  reactor.on_external = [](Duration) { return after(0s).deadline(400us).wcet(10us); };
  top.connect(erratic.out, reactor.in);
  top.add<Puppet>("extra", after(1ms).deadline(2ms).wcet(700us).optional());
  const Report report = Runtime{top, {.mode = Mode::predict, .workers = 1}}.run_until(200ms);
  EXPECT_EQ(report.mandatory.missed, 0);
  EXPECT_GT(report.optional.met, 50);
  EXPECT_THAT(report.warnings, ElementsAre(HasSubstr("top.reactor: an input started a state"),
                                           HasSubstr("top.erratic: its states neither repeat")));
}

}  // namespace
}  // namespace tactus::test
