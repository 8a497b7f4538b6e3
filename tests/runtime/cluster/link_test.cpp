// The parts between two ranks, with no threads and no real clock: the lanes, and the shared clock.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "cluster/rank_channel.hpp"
#include "cluster/shared_clock.hpp"
#include "support/ranks.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using detail::Topic;

TEST(RankChannel, AnUrgentMessageWaitsBehindOnlyAWindowOfBulk) {
  Switchboard network{2};
  const std::array lines{network.line(0), network.line(1)};
  detail::RankChannel sender{*lines[0], 1};
  detail::RankChannel receiver{*lines[1], 0};
  sender.keep_clear(true);
  const std::string bulk(1'000'000, 'b');
  sender.post(Topic::news, bulk);
  sender.post(Topic::news, "behind");
  sender.post(Topic::urgent_news, "urgent");

  std::vector<std::string> heard;
  std::size_t bytes_before_any = 0;
  while (const auto packet = lines[1]->receive()) {
    if (const auto message = receiver.take(packet->bytes)) heard.emplace_back(message->bytes);
    if (heard.empty()) bytes_before_any += packet->bytes.size();
    if (const auto answer = lines[0]->receive()) std::ignore = sender.take(answer->bytes);
  }
  EXPECT_THAT(heard, ElementsAre("urgent", bulk, "behind"));
  EXPECT_LT(bytes_before_any, 75'000);
}

RC_GTEST_PROP(SharedClock, StaysWithinItsBoundAndNeverRunsBackwards, ()) {
  Random random{*rc::gen::arbitrary<std::uint64_t>()};
  const double drift = *rc::gen::element(100.0, -240.0, 0.0);
  // Rank 0's clock is the monotonic one here, so the shift is the true error.
  detail::SharedClock clock{
      {.clock_offset = *rc::gen::element<Duration>(50ms, -1h), .clock_drift_ppm = drift}, 1h};
  Time now = 1h;
  const auto ask = [&](double out_ns, double back_ns) {
    const Time answered = now + 2us + Duration::from_ns(std::llround(random.exponential(out_ns)));
    const Time asked = std::exchange(
        now, answered + 2us + Duration::from_ns(std::llround(random.exponential(back_ns))));
    clock.add_round_trip(asked, answered, now);
  };
  for (int i = 0; i < 20; ++i) ask(5e3, 5e3);
  clock.step(now);

  const double lopsided = *rc::gen::element(1e3, 3e6);
  for (int i = 0; i < 300; ++i) {
    const Time read = now - clock.shift();
    now += 150us * (1 + random.below(50));
    if (random.chance(0.3)) ask(lopsided, 2e4);
    clock.slew(now);
    RC_ASSERT(now - clock.shift() > read);
    RC_ASSERT(std::abs(clock.shift().load().count()) <=
              std::min(clock.error(now), clock.worst_error() + 1us).count());
  }
  RC_ASSERT(!clock.has_been_wrong());
  if (lopsided < 1e4) RC_ASSERT(clock.worst_error() < 100us);
}

TEST(SharedClock, OwnsUpToADriftPastItsLimit) {
  detail::SharedClock clock{{.clock_offset = {}, .clock_drift_ppm = 1000}, 0s};
  clock.add_round_trip(0s, 1us, 2us);
  clock.add_round_trip(1s, 1s + 1us, 1s + 2us);
  EXPECT_TRUE(clock.has_been_wrong());
}

}  // namespace
}  // namespace tactus::test
