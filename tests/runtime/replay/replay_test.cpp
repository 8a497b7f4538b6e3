// A replay repeats what was recorded, whatever the clock and the world did to the run.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <sstream>

#include "support/sketch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

std::string text_of(const Recording& recording) {
  std::ostringstream text;
  recording.write(text);
  return text.str();
}

Recording recording_of(const std::string& text) {
  std::istringstream stream{text};
  return Recording::read(stream, "run.tape");
}

std::pair<History, Report> replay_sketch(const Sketch& sketch, const std::string& tape) {
  return host_sketch(sketch, {}, [&tape](Runtime& runtime, const auto& /*inputs*/) {
    runtime.replay(recording_of(tape));
    runtime.run();
  });
}

TEST(Replay, RepeatsRandomRunsWithEveryKindOfDeparture) {
  std::string all_tapes;
  EXPECT_TRUE(rc::check([&] {
    Sketch sketch = Sketch::random();
    sketch.is_harsh = true;
    sketch.has_activities = *rc::gen::arbitrary<bool>();
    const Mode mode = *rc::gen::element(Mode::predict, Mode::realtime);
    const Options options{
        .mode = mode,
        .workers = *rc::gen::element(1U, 2U, 3U),
        .seed = 7,
        .window = 1us * *rc::gen::element(0, 1, 50),
        .speed = mode == Mode::predict ? 1 : *rc::gen::element(0.02, 0.3),
        .anchor = *rc::gen::element(Anchor::schedule, Anchor::schedule, Anchor::completion)};
    std::string tape;
    const auto record = [&tape](Runtime& runtime, const auto& inputs) {
      runtime.record();
      run_with_injection(runtime, inputs, 60us);
      tape = text_of(runtime.recording());
    };
    // Some runs are stopped with work half done.
    const auto [recorded, report] =
        host_sketch(sketch, options, record, *rc::gen::element(0, 0, 17));
    const auto [replayed, again] = replay_sketch(sketch, tape);
    RC_ASSERT(replayed.states == recorded.states);
    RC_ASSERT(replayed.sightings == recorded.sightings);
    RC_ASSERT(replayed.transitions == recorded.transitions);
    RC_ASSERT(again.terminated == report.terminated);
    RC_ASSERT(again.optional.discarded == report.optional.discarded);
    RC_ASSERT(is_accounted_for(again));
    RC_ASSERT(text_of(recording_of(tape)) == tape);
    all_tapes += tape;
  }));
  for (const char* kind :
       {"\ninput ", "\nlate ", "\ndiscard ", "\nterminate ", "\nsend ", "\nstart ", " never\n"})
    EXPECT_NE(all_tapes.find(kind), std::string::npos) << kind;
}

/// On two simulated cores, the sender is so slow that its messages are late.
struct Laggard {
  explicit Laggard(Duration period = 1ms)
      : sender{add_on(0, top, "sender", after(period).wcet(700us))} {
    top.connect(sender.out, receiver.in);
  }

  Coupled top{"top"};
  Puppet& receiver = add_on(1, top, "receiver", after(1100us));
  Puppet& sender;
  Runtime runtime{top, {.mode = Mode::predict, .workers = 2, .window = 0us}};
};

std::string laggards_tape() {
  Laggard original;
  const Inlet<int> inlet = original.runtime.inlet(original.receiver.in);
  inlet.send_at(2900us, 42);
  original.runtime.record();
  original.runtime.run_for(3ms);
  return text_of(original.runtime.recording());
}

TEST(Replay, ReadsAStoredRecordingOfFormatOne) {
  Laggard model;
  model.runtime.replay(Recording::load(TACTUS_TESTS "/runtime/replay/data/format_1.tape"));
  const Report report = model.runtime.run();
  EXPECT_THAT(model.receiver.bags,
              ElementsAre(Pair(1100us, ElementsAre(0)), Pair(2200us, ElementsAre(1)),
                          Pair(2900us, ElementsAre(42))));
  EXPECT_EQ(report.messages.late, 2U);
  EXPECT_FALSE(report.faithful());
}

TEST(Replay, BringsBackAFailureThatOnlyTheTimingCaused) {
  const auto failure_of = [](Laggard& model) {
    model.receiver.on_external = [](Duration elapsed) {
      if (elapsed == 0s) throw std::runtime_error{"the bug"};
      return resume();
    };
    return error_of<RunError>([&] { model.runtime.run_for(5ms); });
  };
  Laggard original;
  original.runtime.record();
  EXPECT_EQ(failure_of(original), "top.receiver at 1.1ms: the bug");
  Laggard copy;
  copy.runtime.replay(original.runtime.recording());
  EXPECT_EQ(failure_of(copy), "top.receiver at 1.1ms: the bug");
}

TEST(Replay, CanHaveObserversThatTheRecordedRunHadNot) {
  Laggard model;
  std::vector<Time> seen;
  model.runtime.observe(model.sender.out, [&seen](Time time, int) { seen.push_back(time); });
  model.runtime.replay(recording_of(laggards_tape()));
  model.runtime.run();
  EXPECT_THAT(seen, ElementsAre(1ms, 2ms));
}

TEST(Replay, NamesAModelThatDepartsFromTheRecording) {
  Laggard changed{900us};
  changed.runtime.replay(recording_of(laggards_tape()));
  EXPECT_THAT(error_of<RunError>([&] { changed.runtime.run(); }),
              testing::AllOf(HasSubstr("top.sender"), HasSubstr("not those of the recording")));
}

TEST(Replay, NamesAModelThatWouldHaveGoneOn) {
  Laggard original;
  original.sender.on_internal = [] { return passive(); };
  original.runtime.record();
  original.runtime.run_for(3ms);
  Laggard keener;
  keener.runtime.replay(original.runtime.recording());
  EXPECT_THAT(error_of<RunError>([&] { keener.runtime.run(); }), HasSubstr("top.sender"));
}

TEST(Replay, RefusesARecordingOfAnotherModel) {
  Laggard other;
  other.top.connect(other.receiver.out, other.sender.in);
  other.runtime.replay(recording_of(laggards_tape()));
  EXPECT_THAT(error_of([&] { other.runtime.run(); }), HasSubstr("couplings or delays differ"));
}

TEST(Recording, NamesAPortWhoseTypeHasNoCodec) {
  struct Listener final : Atomic {
    Input<std::string_view> in{this, "in"};
  };
  Coupled top{"top"};
  Runtime runtime{top, {.mode = Mode::predict}};
  const auto inlet = runtime.inlet(top.add<Listener>("listener").in);
  runtime.record();
  EXPECT_THAT(error_of([&] { runtime.run_for(1ms); }),
              HasSubstr("top.listener.in: what comes here cannot be recorded"));
}

TEST(Recording, EndsARunThatOutgrowsItsLimit) {
  Laggard model;
  model.runtime.record(1000);
  EXPECT_THAT(error_of<RunError>([&] { model.runtime.run_for(1s); }),
              HasSubstr("limit of 1000 bytes"));
}

TEST(Recording, RefusesOneThatWasCutShortAnywhere) {
  const std::string whole = laggards_tape();
  for (std::size_t size = 0; size + 1 < whole.size(); ++size)
    EXPECT_THAT(error_of([&] { recording_of(whole.substr(0, size)); }),
                testing::StartsWith("run.tape:"))
        << size;
  EXPECT_THAT(error_of([] { recording_of("tactus-recording 2\n"); }),
              HasSubstr("run.tape:1: it has format 2"));
}

RC_GTEST_PROP(Recording, ADamagedOneIsReplayedOrRefusedButNeverWorse, ()) {
  std::string text = laggards_tape();
  text[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, text.size()))] =
      *rc::gen::elementOf(std::string{"0129 \n%\":-x"});
  Laggard model;
  try {
    model.runtime.replay(recording_of(text));
    RC_ASSERT(is_accounted_for(model.runtime.run()));
  } catch (const Error& refusal) {
    RC_ASSERT(std::string_view{refusal.what()}.size() > 10U);
  }
}

TEST(Codec, BringsBackStringsVectorsAndResults) {
  const auto round_trip = []<class T>(const T& value) {
    std::string bytes;
    Codec<T>::encode(value, bytes);
    return Codec<T>::decode(bytes);
  };
  EXPECT_EQ(round_trip(std::string{"a\0b", 3}).size(), 3U);
  EXPECT_THAT(round_trip(std::vector{1.5, -2.0}), ElementsAre(1.5, -2.0));
  EXPECT_EQ(round_trip(ActivityResult<std::string>{""}).ending(), Ending::done);
  EXPECT_EQ(round_trip(ActivityResult<int>{}).ending(), Ending::overdue);
  const auto failed =
      round_trip(ActivityResult<int>::failure(std::make_exception_ptr(std::range_error{"no"})));
  EXPECT_EQ(error_of<Error>([&] { std::ignore = failed.value(); }), "no");
}

}  // namespace
}  // namespace tactus::test
