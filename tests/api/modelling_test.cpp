// Time, ports, atomic and coupled models, actions and activities.
#include <sstream>

#include "models.hpp"

namespace api {
namespace {

using tactus::Duration;
using tactus::Next;

TEST(Api, TimeIsExactAndSaturates) {
  Duration span = Duration::from_ns(1500) * 2;
  span += 2 * Duration{1us};
  span -= 1us;
  EXPECT_EQ(span + 1us - 2us, Duration{6us} / 2);
  EXPECT_EQ(span / 3us, 1);
  EXPECT_EQ(span % 3us, 1us);
  EXPECT_EQ(span.count(), 4000);
  EXPECT_EQ(span.chrono(), 4us);
  EXPECT_DOUBLE_EQ(span.seconds(), 4e-6);
  EXPECT_LT(tactus::Time{}, tactus::infinity);
  EXPECT_TRUE((tactus::infinity + span).is_infinite());
  std::ostringstream text;
  text << tactus::parse_duration("1.5 ms") << to_string(span);
  EXPECT_EQ(text.str(), "1.5ms4us");
}

TEST(Api, RandomStreamsRepeat) {
  tactus::Random random{7};
  const tactus::Random::result_type first = random();
  EXPECT_EQ(first, tactus::Random{7}());
  EXPECT_LT(tactus::Random::min(), tactus::Random::max());
  EXPECT_LT(random.uniform(), 1);
  EXPECT_TRUE(random.chance(1));
  EXPECT_EQ(random.below(1), 0U);
  EXPECT_GT(random.exponential(1), 0);
  EXPECT_EQ(random.geometric(1), 0);
}

TEST(Api, ATransitionSaysWhatComesNext) {
  constexpr Next next = tactus::after(1ms).deadline(2ms).wcet(3us).optional_with_inputs().firm();
  static_assert(next.advance() == 1ms && next.deadline() == 2ms && next.wcet() == 3us);
  static_assert(next.is_optional() && next.is_firm() && next.discards_inputs());
  static_assert(!next.optional(false).is_optional() && !next.firm(false).is_firm());
  static_assert(tactus::resume().resumes() && tactus::passive().advance().is_infinite());
  EXPECT_THROW(std::ignore = tactus::resume().deadline(1ms), tactus::Error);
  const tactus::State state{.name = "s", .terms = next, .work = 1us, .next = nullptr, .sends = {}};
  EXPECT_EQ(tactus::enter(state).state(), &state);
}

/// Passes each input on at the output of the same number, doubled.
class Doubler final : public tactus::Atomic {
 public:
  explicit Doubler(tactus::Arena& arena)
      : out{this, "out", 2, arena}, held_{arena.array<int>(2, 0)} {}

  tactus::InputArray<int> in{this, "in", 2};
  tactus::OutputArray<int> out;
  tactus::Time last;
  double draw = -1;

 private:
  [[nodiscard]] tactus::InputTerms input_terms() const override {
    return {.wcet = 1us, .work = 1us, .reaction = nullptr};
  }
  Next external(Duration /*elapsed*/) override {
    for (std::size_t i = 0; i < in.size(); ++i)
      held_[i] = in[i].empty() ? 0 : 2 * in[i].front() * static_cast<int>(in[i].size());
    last = now();
    draw = random().uniform();
    return tactus::after(1ms);
  }
  Next confluent() override { return Atomic::confluent(); }
  void output() const override {
    for (std::size_t i = 0; const tactus::Output<int>& port : out) port.send(held_[i++]);
  }

  std::span<int> held_;
};

TEST(Api, CoupledModelsNestAndHavePorts) {
  tactus::Coupled top{"top"};
  auto& box = top.add<tactus::Coupled>("box");
  auto& doubler = box.add<Doubler>("doubler", box.arena());
  const tactus::Input<int>& in = box.add_input<int>("in");
  const tactus::Output<int>& out = box.add_output<int>("out");
  box.connect(in, doubler.in[1], 1ms, tactus::Priority::normal);
  box.connect(doubler.out[1], out);
  box.select({&doubler});
  EXPECT_NE(tactus::Arena{}.allocate(8, 8), nullptr);

  const tactus::Component& component = doubler;
  const tactus::Port& port = static_cast<const tactus::InputPort&>(doubler.in[1]);
  const tactus::PortArray<tactus::Output<int>>& outputs = doubler.out;
  EXPECT_EQ(static_cast<const tactus::OutputPort&>(outputs[0]).name(), "out[0]");
  EXPECT_EQ(tactus::Input<int>::Iterator{}, doubler.in[0].end());
  EXPECT_EQ(component.name() + ' ' + component.path(), "doubler top.box.doubler");
  EXPECT_EQ(port.name() + ' ' + port.path(), "in[1] top.box.doubler.in[1]");
  EXPECT_EQ(&port.owner(), &component);

  tactus::Runtime runtime{top, {.workers = 1}};
  std::vector<int> seen;
  runtime.script(in, 1ms, 21);
  runtime.observe(out, [&](tactus::Time, int value) { seen.push_back(value); });
  EXPECT_EQ(runtime.run().stop_reason, tactus::StopReason::quiescent);
  EXPECT_THAT(seen, ElementsAre(42));
  EXPECT_EQ(doubler.last, 2ms);
  EXPECT_GE(doubler.draw, 0);
}

TEST(Api, ErrorsNameTheirCulprit) {
  tactus::Coupled top{"top"};
  EXPECT_THROW(top.add<Echo>(""), tactus::SetupError);
  top.add<Ticker>("ticker", tactus::after(-1ms));
  try {
    tactus::Runtime{top}.run();
    ADD_FAILURE();
  } catch (const tactus::RunError& error) {
    EXPECT_EQ(error.culprit(), "top.ticker");
    EXPECT_EQ(error.time(), 0s);
    EXPECT_THAT(static_cast<const tactus::Error&>(error).what(), HasSubstr(error.cause()));
  }
}

class Cook final : public tactus::Actor {
 public:
  tactus::Input<int> in{this, "in"};
  tactus::Output<int> out{this, "out"};
  std::string log;

 private:
  Course on_start() override { return perform(feast_); }
  Course on_input(Duration /*elapsed*/) override {
    log += action()->name + "? ";
    return carry_on();
  }
  Course on_finish() override { return rest(); }
  void on_terminated(const tactus::Action& late) override { log += late.name + "! "; }
  Duration duration_of(const tactus::Action& chosen) override { return chosen.latest; }

  tactus::Sequence snack_{
      .actions = {{.name = "stir",
                   .earliest = 1ms,
                   .latest = 3ms,
                   .output = [this] { out.send(1); },
                   .effect = [this] { log += "stirred "; },
                   .timing = tactus::Timing::midpoint},
                  {"pour", 1ms, 2ms, {}, {}, tactus::Timing::earliest},
                  {"wait", 1ms, 2ms, {}, {}, tactus::Timing::drawn},
                  {.name = "bake", .latest = 1ms, .timing = tactus::Timing::chosen, .wcet = 1us}}};
  tactus::Sequence feast_{
      .actions = snack_.actions, .guard = [] { return false; }, .fallback = &snack_};
};

TEST(Api, AnActorPerformsSequences) {
  tactus::Coupled top{"top"};
  auto& cook = top.add<Cook>("cook");
  tactus::Runtime runtime{top, {.mode = tactus::Mode::predict}};
  runtime.script(cook.in, 1ms, 0);
  EXPECT_EQ(runtime.run().terminated, 1U);
  EXPECT_EQ(cook.log, "stir? stirred bake! ");
  const tactus::Actor::Counts& counts = cook.action_counts();
  EXPECT_THAT((std::array{counts.completed, counts.terminated, counts.preempted}),
              ElementsAre(3, 1, 0));
}

class Thinker final : public tactus::Atomic {
 public:
  std::vector<tactus::Ending> endings;
  std::string thought;

 private:
  Next start() override {
    think_.start({.takes = 1ms},
                 [seed = std::string(100, 'a')](const tactus::ActivityContext& context) {
                   return context.wait_until(1ms) ? seed + 'b' : seed;
                 });
    fail_.start({.takes = 2ms}, [](const tactus::ActivityContext&) { throw tactus::Error{"no"}; });
    dawdle_.start(tactus::ActivityTerms{.takes = 1h, .deadline = 3ms});
    dream_.start({.takes = 1h});
    return tactus::passive();
  }
  Next external(Duration /*elapsed*/) override {
    if (const tactus::ActivityResult<std::string>* result = think_.result()) {
      endings.push_back(result->ending());
      thought = result->value();
      dream_.cancel();
    }
    for (const auto* result : {fail_.result(), dawdle_.result()}) {
      if (result != nullptr) endings.push_back(result->ending());
    }
    return tactus::resume();
  }

  tactus::Activity<std::string> think_{this, "think"};
  tactus::Activity<> fail_{this, "fail"};
  tactus::Activity<> dawdle_{this, "dawdle"};
  tactus::Activity<> dream_{this, "dream"};
};

TEST(Api, ActivitiesComeBackAsInputs) {
  using enum tactus::Ending;
  for (const tactus::Mode mode : {tactus::Mode::logical, tactus::Mode::realtime}) {
    tactus::Coupled top{"top"};
    auto& thinker = top.add<Thinker>("thinker");
    const tactus::ActivityCounts counts =
        tactus::Runtime{top, {.mode = mode, .activity_threads = 4}}.run().activities;
    EXPECT_THAT(thinker.endings, testing::UnorderedElementsAre(done, failed, overdue));
    EXPECT_EQ(thinker.thought, std::string(100, 'a') + 'b');
    EXPECT_THAT((std::array{counts.started, counts.done, counts.failed, counts.overdue,
                            counts.cancelled, counts.pending}),
                ElementsAre(4, 1, 1, 1, 1, 0));
  }
}

TEST(Api, AnActivitysWorkCanBeTestedAlone) {
  const std::stop_source source;
  const tactus::ActivityContext context{source.get_token(), std::nullopt};
  source.request_stop();
  EXPECT_TRUE(context.stop_requested() && context.stop_token().stop_requested());
  using Result = tactus::ActivityResult<int>;
  EXPECT_EQ(Result{3}.value(), 3);
  EXPECT_EQ(Result{}.ending(), tactus::Ending::overdue);
  EXPECT_EQ(Result::failure(std::make_exception_ptr(1)).ending(), tactus::Ending::failed);
}

}  // namespace
}  // namespace api
