// Means and time-weighted means, against sums kept in full.

#include <cmath>

#include "support/property.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

/// Records what comes in, as an observation and as a level.
class Meter final : public Atomic {
 public:
  Input<double> in{this, "in"};
  Mean values{this, "values"};
  TimeWeightedMean level{this, "level"};

 private:
  Next external(Duration /*elapsed*/) override {
    for (const double value : in) {
      values.record(value);
      level.set(value);
    }
    return resume();
  }
};

TEST(Statistic, LeavesTheWarmUpOutOfItsFiguresButNotOfItsSeries) {
  Coupled top{"top"};
  auto& meter = top.add<Meter>("meter");
  Runtime runtime{top, {.warm_up = 2s}};
  for (const auto& [time, value] : {std::pair{1s, 8.0}, {3s, 2.0}, {5s, 4.0}})
    runtime.script(meter.in, time, value);
  EXPECT_TRUE(std::isnan(runtime.run_for(2s).statistics.at(0).mean));
  const std::vector<StatisticReport> both = runtime.run_until(6s).statistics;
  EXPECT_EQ(both.at(0).model + '.' + both[0].name, "top.meter.values");
  EXPECT_THAT((std::array{both[0].mean, both[0].standard_deviation, both[0].min, both[0].max}),
              ElementsAre(3, 1, 2, 4));
  EXPECT_EQ(both[0].count, 2);
  EXPECT_EQ(both[0].series.size(), 3);
  // 8 for a second, 2 for two, and 4 for one.
  EXPECT_DOUBLE_EQ(both.at(1).mean, 4);
  EXPECT_DOUBLE_EQ(both[1].standard_deviation, std::sqrt(6));
  EXPECT_EQ(both[1].series.front().mean, 0);
  EXPECT_EQ(both[1].series.back().to, 6s);
}

TEST(Statistic, RefusesWhatIsNoNumber) {
  Coupled top{"top"};
  auto& meter = top.add<Meter>("meter");
  Runtime runtime{top};
  runtime.script(meter.in, 1ms, std::nan(""));
  EXPECT_EQ(error_of<RunError>([&] { runtime.run(); }),
            "top.meter at 1ms: the statistic values was given nan");
}

RC_GTEST_PROP(Statistic, ItsSeriesAndItsMeanAgreeWithTheWholeHistory, ()) {
  Coupled top{"top"};
  auto& meter = top.add<Meter>("meter");
  Runtime runtime{top};
  Time now;
  double area = 0;
  double sum = 0;
  const int count = from_to(1, 300);
  for (int i = 0; i < count; ++i) {
    const double value = 1e6 + from_to(-100, 100);
    runtime.script(meter.in, now, value);
    const Duration held = Duration::from_ns(std::int64_t{from_to(1, 9)} << from_to(0, 30));
    now += held;
    area += value * held.seconds();
    sum += value;
  }
  const std::vector<StatisticReport> both = runtime.run_until(now).statistics;
  RC_ASSERT(std::abs(both[0].mean - (sum / count)) < 1e-6);
  RC_ASSERT(std::abs(both[1].mean - (area / now.seconds())) < 1e-6);
  RC_ASSERT(both[1].series.size() <= 128U);
  for (const auto& [from, to, mean] : both[1].series) area -= mean * (to - from).seconds();
  RC_ASSERT(std::abs(area / now.seconds()) < 1e-6);
}

}  // namespace
}  // namespace tactus::test
