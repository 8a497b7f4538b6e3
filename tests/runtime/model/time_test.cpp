// Durations: arithmetic and text.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

#include "support/support.hpp"

namespace tactus::test {
namespace {

static_assert(!std::is_convertible_v<double, Duration>);
static_assert(!std::is_convertible_v<int, Duration>);

TEST(Duration, RealNumbersAreRoundedSaturateAndCannotBeNaN) {
  static_assert(after(2.5ms).advance() == 2500us && Duration{3ms} * 0.5 == 1500us);
  EXPECT_EQ(Duration{0.1s}, 100ms);
  EXPECT_EQ(Duration{1.5ns}, 2ns);
  EXPECT_EQ(Duration{-1.5ns}, -2ns);
  EXPECT_EQ(Duration{1s} / 3.0, 333'333'333ns);
  EXPECT_EQ(1.0F * (infinity - 0s), infinity);
  EXPECT_EQ(Duration::from_ns(INT64_MAX - 1) * 1.0, Duration::from_ns(INT64_MAX - 1));
  EXPECT_EQ(infinity * 0.5, infinity);
  EXPECT_EQ(Duration::from_seconds(1e300), infinity);
  EXPECT_LT(Duration::from_seconds(-HUGE_VAL), 0s);
  EXPECT_THROW(std::ignore = std::nan("") * Duration{1s}, Error);
}

TEST(Duration, ArithmeticSaturatesAtInfinity) {
  EXPECT_EQ(infinity + 1s, infinity);
  EXPECT_EQ(infinity - 1s, infinity);
  EXPECT_EQ(infinity / 2, infinity);
  EXPECT_EQ(Duration{2'000'000h} + 2'000'000h, infinity);
  EXPECT_EQ(Duration{1s} * UINT64_MAX, infinity);
  EXPECT_EQ(Duration{std::chrono::hours::max()}, infinity);
  EXPECT_LT(Duration{std::chrono::hours::min()}, 0s);
  EXPECT_EQ(Duration{2500us} / 1ms, 2);
}

TEST(Duration, IsReadAsPeopleWriteIt) {
  EXPECT_EQ(parse_duration("1.5ms"), 1500us);
  EXPECT_EQ(parse_duration(" 1 ms "), 1ms);
  EXPECT_EQ(parse_duration("250\u00b5s"), 250us);
  EXPECT_EQ(parse_duration(".25s"), 250ms);
  EXPECT_EQ(parse_duration("inf"), infinity);
}

TEST(Duration, ARefusalGivesTheCause) {
  const auto refusal = [](std::string_view text) {
    return error_of([text] { return parse_duration(text); });
  };
  EXPECT_THAT(refusal("200"), HasSubstr("followed by ns, us, ms or s"));
  EXPECT_THAT(refusal("1,5ms"), HasSubstr("write a decimal point"));
  EXPECT_THAT(refusal("ms"), HasSubstr("a number and a unit"));
  EXPECT_THAT(refusal("-1ms"), HasSubstr("negative"));
  EXPECT_THAT(refusal("0.5ns"), HasSubstr("finer than a nanosecond"));
  EXPECT_THAT(refusal("99999999999s"), HasSubstr("292 years"));
}

RC_GTEST_PROP(Duration, SurvivesBeingWrittenAndRead, ()) {
  const Duration span = Duration::from_ns(*rc::gen::nonNegative<std::int64_t>());
  RC_ASSERT(parse_duration(to_string(span)) == span);
}

}  // namespace
}  // namespace tactus::test
