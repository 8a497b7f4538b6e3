// The order of transitions on one worker, and a histogram's least value.
#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <tactus/tactus.hpp>
#include <vector>

namespace api {
namespace {

class NotingTicker final : public tactus::Atomic {
 public:
  NotingTicker(tactus::Duration period, std::vector<tactus::Time>& ticks)
      : period_{period}, ticks_{&ticks} {}

 private:
  tactus::Next start() override { return tactus::after(period_); }
  tactus::Next internal() override {
    ticks_->push_back(now());
    return tactus::after(period_);
  }

  tactus::Duration period_;
  std::vector<tactus::Time>* ticks_;
};

TEST(Api, OneWorkerCanTakeItsTransitionsInOrderOfTime) {
  std::vector<tactus::Time> ticks;
  tactus::Coupled top{"top"};
  for (int i = 0; i < 200; ++i)
    top.add<NotingTicker>(std::to_string(i), tactus::Duration::from_ns(1000 + i), ticks);
  tactus::Runtime{top, {.workers = 1, .ordered_transitions = true}}.run_until(
      std::chrono::microseconds{50});
  EXPECT_GT(ticks.size(), 8000);
  EXPECT_TRUE(std::ranges::is_sorted(ticks));
}

TEST(Api, AHistogramsLeastValueIsExact) {
  tactus::Histogram histogram;
  EXPECT_EQ(histogram.min(), tactus::Duration{});
  histogram.record(std::chrono::microseconds{900});
  histogram.record(std::chrono::microseconds{800});
  EXPECT_EQ(histogram.min(), std::chrono::microseconds{800});
}

}  // namespace
}  // namespace api
