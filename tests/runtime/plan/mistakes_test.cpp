// The mistakes that a new user makes, each of which gets an error or a warning.
#include "support/support.hpp"
#include "support/tasks.hpp"

namespace tactus::test {
namespace {

std::vector<std::string> warnings_of(Coupled& top, Mode mode = Mode::logical) {
  return Runtime{top, {.mode = mode, .workers = 2}}.run_for(3ms).warnings;
}

TEST(Mistakes, APortOutsideItsArrayIsAnError) {
  struct Fan final : Atomic {
    OutputArray<int> out{this, "out", 2};
  };
  Coupled top{"top"};
  auto& fan = top.add<Fan>("fan");
  auto& sink = top.add<Puppet>("sink");
  EXPECT_EQ(error_of([&] { top.connect(fan.out[2], sink.in); }),
            "there is no port 2 in the array that ends with top.fan.out[1]");
}

TEST(Mistakes, DrawingInAConstructorIsWarnedOfInEveryRuntimeButDrawingLaterIsNot) {
  struct Early final : Atomic {
    double phase = random().uniform();
  };
  Coupled top{"top"};
  top.add<Early>("a");
  top.add<Early>("b");
  auto& later = top.add<Puppet>("later", after(1ms));
  later.on_output = [&later] { later.random()(); };
  for (const Mode mode : {Mode::predict, Mode::logical})
    EXPECT_THAT(warnings_of(top, mode),
                ElementsAre(HasSubstr("top.a and 1 more: random() was used before it was seeded")));
}

TEST(Mistakes, ACouplingThatIsRepeatedByAnyWayIsWarnedOfAndStillDoubles) {
  Coupled top{"top"};
  auto& source = top.add<Puppet>("source", after(2ms));
  auto& box = top.add<Coupled>("box");
  auto& sink = box.add<Puppet>("sink");
  for (const char* name : {"a", "b"}) {
    const auto& port = box.add_input<int>(name);
    top.connect(source.out, port);
    box.connect(port, sink.in);
  }
  auto& echo = top.add<Puppet>("echo");
  top.connect(source.out, echo.in);
  top.connect(source.out, echo.in, 1us);
  EXPECT_THAT(warnings_of(top),
              ElementsAre(HasSubstr("top.source.out to top.box.sink.in: they are coupled twice")));
  EXPECT_THAT(sink.bags, ElementsAre(Pair(2ms, ElementsAre(0, 0))));
}

class NotConst final : public Atomic {
 public:
  Output<int> out{this, "out"};

 private:
  Next start() override { return after(1ms); }
  // For -Woverloaded-virtual, which a new user does not have on.
  using Atomic::output;
  [[maybe_unused]] void output() { out.send(++sent_); }

  int sent_ = 0;
};

TEST(Mistakes, AnOutputThatOverridesNothingIsWarnedOf) {
  Coupled top{"top"};
  top.connect(top.add<NotConst>("source").out, top.add<Puppet>("sink").in);
  EXPECT_THAT(warnings_of(top), ElementsAre(HasSubstr("top.source: it will send nothing")));
}

class Local final : public Atomic {
 public:
  explicit Local(bool at_start) : at_start_{at_start} {}

 private:
  Next start() override { return at_start_ ? internal() : after(1ms); }
  Next internal() override {
    const State busy{.terms = after(1ms).wcet(1us)};
    return enter(busy);  // NOLINT(*-StackAddressEscape)
  }

  bool at_start_;
};

TEST(Mistakes, ALocalStateIsAnErrorWhereItWouldBeReadAndAWarningInLogicalMode) {
  for (const bool at_start : {true, false}) {
    Coupled top{"top"};
    top.add<Local>("local", at_start);
    top.add<Puppet>("other");
    EXPECT_THAT(warnings_of(top),
                ElementsAre(HasSubstr("top.local: it entered a State that was a local")));
    for (const Mode mode : {Mode::predict, Mode::realtime})
      EXPECT_THAT(error_of<RunError>([&] { warnings_of(top, mode); }),
                  HasSubstr(std::string{at_start ? "0s" : "1ms"} +
                            ": it entered a State that was a local"));
  }
}

TEST(Mistakes, AStateOfTheCallersOwnIsNone) {
  const State busy{.terms = after(1ms)};
  Coupled top{"top"};
  top.add<Puppet>("model", enter(busy));
  EXPECT_THAT(warnings_of(top, Mode::predict), IsEmpty());
}

TEST(Mistakes, ARepeatedCouplingIsFoundPastOneWithAnotherDelay) {
  Coupled top{"top"};
  auto& source = top.add<Puppet>("source");
  auto& sink = top.add<Puppet>("sink");
  for (const Duration delay : {0ms, 1ms, 0ms}) top.connect(source.out, sink.in, delay);
  EXPECT_THAT(warnings_of(top), ElementsAre(HasSubstr("coupled twice")));
}

TEST(Mistakes, AJoinThatWaitsForAnUncoupledInputIsWarnedOf) {
  Coupled top{"top"};
  auto& join = add_triggered(top, "join", {}, 2, Trigger::all);
  top.connect(add_periodic(top, "source", 1ms, {}).out, join.in[0]);
  EXPECT_THAT(warnings_of(top), ElementsAre(HasSubstr("top.join.in[1]: nothing is coupled to it")));
}

TEST(Mistakes, AStatisticThatIsMadeDuringARunIsAnError) {
  Coupled top{"top"};
  auto& model = top.add<Puppet>("model", after(1ms));
  model.on_output = [&model] { const Mean late{&model, "late"}; };
  EXPECT_THAT(error_of<RunError>([&] { warnings_of(top); }), HasSubstr("make it with its model"));
}

}  // namespace
}  // namespace tactus::test
