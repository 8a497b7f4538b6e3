// The timers against a plain array.
#include "events/timers.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <tactus/random.hpp>

#include "events/timer_tree.hpp"

namespace tactus::detail {
namespace {

RC_GTEST_PROP(Timers, GiveTheEarliestModelsInOrder, (std::uint64_t seed)) {
  Random random{seed};
  std::vector<Time> due(1 + random.below(200), infinity);
  const std::uint64_t spread = 1 + random.below(300);
  const Duration grain = Duration::from_ns(1) * (1 + (random() >> (20 + random.below(44))));
  Timers timers{due.size()};
  ModelSet taken{due.size()};
  Time now;
  for (int round = 0; round < 100; ++round) {
    for (std::uint64_t left = random.below(40); left > 0; --left) {
      const auto model = static_cast<std::uint32_t>(random.below(due.size()));
      if (!due[model].is_infinite()) timers.cancel(model);
      due[model] = random.chance(0.2) ? infinity : now + grain * (1 + random.below(spread));
      if (!due[model].is_infinite()) timers.set(model, due[model]);
    }
    RC_ASSERT(timers.next() == std::ranges::min(due));
    if (timers.next().is_infinite()) continue;

    now = timers.next();
    std::vector<std::uint32_t> expected;
    for (std::uint32_t model = 0; model < due.size(); ++model) {
      if (due[model] != now) continue;
      expected.push_back(model);
      due[model] = infinity;
    }
    std::vector<std::uint32_t> found;
    timers.take(now, taken);
    taken.drain([&found](std::uint32_t model) { found.push_back(model); });
    RC_ASSERT(found == expected);
  }
}

RC_GTEST_PROP(TimerTree, FindsExactlyThoseBeforeALimit, (std::uint64_t seed)) {
  Random random{seed};
  std::vector<Time> due(1 + random.below(700), infinity);
  TimerTree tree{due.size()};
  std::vector<std::uint32_t> found(tree.leaves() + 1);
  Time limit;
  const auto draw = [&] {
    return random.chance(0.2) ? infinity : limit + Duration::from_ns(1) * random.below(100);
  };
  for (int round = 0; round < 30; ++round) {
    for (std::uint64_t left = random.below(60); left > 0; --left) {
      const auto model = static_cast<std::uint32_t>(random.below(due.size()));
      tree.set(model, due[model] = draw());
    }
    RC_ASSERT(tree.bound() <= std::ranges::min(due));
    limit += Duration::from_ns(1) * random.below(30);
    std::vector<std::uint32_t> expected;
    for (std::uint32_t model = 0; model < due.size(); ++model) {
      if (due[model] < limit) expected.push_back(model);
    }
    RC_ASSERT(std::ranges::equal(std::span{found}.first(tree.find_before(limit, found)), expected));
    for (const std::uint32_t model : expected) tree.set_found(model, due[model] = draw());
    tree.tighten();
    RC_ASSERT(tree.bound() >= limit);
  }
}

}  // namespace
}  // namespace tactus::detail
