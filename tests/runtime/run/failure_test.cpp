// Each way for a run to fail ends it with the model's path and the time.
#include <stdexcept>

#include "support/support.hpp"

namespace tactus::test {
namespace {

class Failure : public testing::TestWithParam<Mode> {
 protected:
  std::string error_of_run(Options options = {}) {
    options.mode = GetParam();
    options.workers = 3;
    options.window = infinity;
    return error_of<RunError>([&] { Runtime{top, options}.run(); });
  }

  Coupled top{"top"};
  Coupled& group = top.add<Coupled>("group");
  Puppet& culprit = add_on(0, group, "culprit", after(2ms));
  Puppet& bystander = add_on(1, group, "bystander", after(1ms));
};

TEST_P(Failure, AnExceptionIsNamedAndNested) {
  culprit.on_internal = []() -> Next { throw std::out_of_range{"no such job"}; };
  group.connect(culprit.out, bystander.in);
  Runtime runtime{top, {.mode = GetParam(), .workers = 2}};
  try {
    runtime.run();
    FAIL();
  } catch (const RunError& error) {
    EXPECT_STREQ(error.what(), "top.group.culprit at 2ms: no such job");
    EXPECT_EQ(error.culprit(), "top.group.culprit");
    EXPECT_EQ(error.time(), 2ms);
    EXPECT_THROW(std::rethrow_if_nested(error), std::out_of_range);
  }
  EXPECT_THAT(error_of([&] { runtime.run(); }), HasSubstr("cannot go on"));
}

TEST_P(Failure, TheEarliestOfSeveralIsReported) {
  culprit.on_output = [] { throw std::runtime_error{"later"}; };
  bystander.on_output = [] { throw std::runtime_error{"earlier"}; };
  EXPECT_EQ(error_of_run(), "top.group.bystander at 1ms: earlier");
}

TEST_P(Failure, ANegativeTimeAdvance) {
  culprit.first = after(-5us);
  EXPECT_EQ(error_of_run(), "top.group.culprit at 0s: its time advance is negative: -5us");
}

TEST_P(Failure, ResumingATimerThatHasRunOut) {
  culprit.on_internal = [] { return resume(); };
  EXPECT_THAT(error_of_run(), HasSubstr("culprit at 2ms: resume() needs a running timer"));
}

TEST_P(Failure, AZeroTimeLoopAcrossWorkers) {
  Puppet& echo = add_on(2, group, "echo");
  culprit.on_internal = [] { return passive(); };
  culprit.on_external = echo.on_external = [](Duration) { return after(0s); };
  group.connect(culprit.out, echo.in);
  group.connect(echo.out, culprit.in);
  EXPECT_THAT(error_of_run({.max_steps = 1000}),
              HasSubstr("culprit at 2ms: it is in a zero-time loop"));
}

TEST_P(Failure, SendingOutsideOutput) {
  culprit.on_internal = [this] {
    culprit.out.send(1);
    return passive();
  };
  group.connect(culprit.out, bystander.in);
  EXPECT_EQ(error_of_run(), "top.group.culprit at 2ms: send() may only be called from output()");
}

TEST_P(Failure, ReadingAnEmptyBag) {
  culprit.on_internal = [this] { return after(1ms * culprit.in.front()); };
  EXPECT_THAT(error_of_run(), HasSubstr("culprit at 2ms: front() was called on the empty port in"));
}

TEST_P(Failure, MessagesThatOutgrowTheirLimit) {
  culprit.on_output = [this] {
    for (int i = 0; i < 2000; ++i) culprit.out.send(i);
  };
  group.connect(culprit.out, bystander.in, 1h);
  EXPECT_THAT(error_of_run({.max_message_bytes = 200'000}),
              HasSubstr("the 200000 bytes of Options::max_message_bytes"));
}

TEST_P(Failure, AnObserversExceptionComesOutAsItIs) {
  Runtime runtime{top, {.mode = GetParam(), .workers = 2}};
  runtime.observe(culprit.out, [](Time, int) { throw std::domain_error{"disk full"}; });
  EXPECT_THROW(runtime.run(), std::domain_error);
}

INSTANTIATE_TEST_SUITE_P(InEachMode, Failure, every_mode, mode_name);

}  // namespace
}  // namespace tactus::test
