// Where a run meets a limit: of memory for messages, and of model time.
#include "support/support.hpp"

namespace tactus::test {
namespace {

class Limits : public testing::TestWithParam<Mode> {
 protected:
  static constexpr std::size_t limit = std::size_t{1} << 20U;

  /// Each on a worker of its own sends 4 KiB of messages every 10 us, to worker 0.
  void add_senders(unsigned count, Duration delay) {
    const Puppet& sink = add_on(0, top, "sink");
    for (unsigned i = 1; i <= count; ++i) {
      Puppet& sender = add_on(i, top, std::to_string(i), after(10us));
      sender.on_output = [&sender] {
        for (int value = 0; value < 100; ++value) sender.out.send(value);
      };
      top.connect(sender.out, sink.in, delay);
    }
  }

  Coupled top{"top"};
};

TEST_P(Limits, MessagesForAWorkerThatHasFinishedCount) {
  add_senders(1, 1000s);
  Runtime runtime{top, {.mode = GetParam(), .workers = 2, .max_message_bytes = limit}};
  EXPECT_THAT(error_of<RunError>([&] { runtime.run_for(20ms); }), HasSubstr("max_message_bytes"));
  EXPECT_TRUE(is_accounted_for(runtime.report()));
  EXPECT_LT(runtime.report().messages.pending * 32, 2 * limit);
}

TEST_P(Limits, MessagesFromAllSendersAndAllRunsAddUp) {
  add_senders(4, 1000s);
  Runtime runtime{top, {.mode = GetParam(), .workers = 5, .max_message_bytes = limit}};
  runtime.run_for(400us);
  EXPECT_THAT(error_of<RunError>([&] { runtime.run_for(400us); }), HasSubstr("max_message_bytes"));
}

TEST_P(Limits, AnEventAfterTheEndOfTimeIsStillToCome) {
  constexpr Duration centuries = std::chrono::years{200};
  Puppet& model = add_on(0, top, "model", after(infinity - 1ns));
  model.first = after(1ms);
  Runtime runtime{top, {.mode = GetParam()}};
  runtime.script(model.in, 3ms, 0);
  model.on_external = [](Duration) { return passive(); };
  EXPECT_EQ(runtime.run_for(2ms).stop_reason, StopReason::until);
  EXPECT_EQ(runtime.run().stop_reason, StopReason::quiescent);
  if (GetParam() == Mode::realtime) return;

  for (const bool is_message : {false, true}) {
    Coupled other{"other"};
    Puppet& sender = add_on(0, other, "sender", after(centuries));
    if (is_message) sender.on_internal = [] { return passive(); };
    other.connect(sender.out, add_on(1, other, "receiver").in, is_message ? centuries : 0s);
    const Report report = Runtime{other, {.mode = GetParam(), .workers = 2}}.run();
    EXPECT_EQ(report.stop_reason, StopReason::until);
    EXPECT_THAT(report.warnings, testing::Contains(HasSubstr("292 years")));
  }
}

INSTANTIATE_TEST_SUITE_P(Modes, Limits, every_mode, mode_name);

TEST(Limit, MessagesThatAreDeliveredDoNotCountHoweverFarTheirSendersCouldRunAhead) {
  Coupled top{"top"};
  const Puppet& sink = add_on(0, top, "sink");
  for (unsigned i = 1; i <= 4; ++i)
    top.connect(add_on(i, top, std::to_string(i), after(1us)).out, sink.in, 1us);
  const Report report = Runtime{top, {.workers = 5, .max_message_bytes = 1U << 17U}}.run_for(20ms);
  EXPECT_EQ(report.messages.delivered, 4 * 19'998);
}

}  // namespace
}  // namespace tactus::test
