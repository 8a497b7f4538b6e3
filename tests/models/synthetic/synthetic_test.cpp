// DEVStone against its closed forms, and PHOLD against its invariants.
#include <tactus/synthetic/devstone.hpp>
#include <tactus/synthetic/phold.hpp>

#include "support/support.hpp"

namespace tactus::test {
namespace {

using synthetic::Devstone;
using synthetic::Phold;

Devstone::Counts closed_form(Devstone::Type type, std::uint64_t width, std::uint64_t depth) {
  const std::uint64_t row = width - 1;
  const std::uint64_t triangle = row * width / 2;
  if (type != Devstone::Type::homod) {
    const std::uint64_t transitions =
        ((type == Devstone::Type::li ? row : triangle) * (depth - 1)) + 1;
    return {(row * (depth - 1)) + 1, transitions, transitions, transitions};
  }
  Devstone::Counts counts{((row + triangle) * (depth - 1)) + 1, 1, 1, 1};
  for (std::uint64_t level = 0; level + 1 < depth; ++level) {
    // Input comes in this many consecutive steps, in bags of `size`.
    const std::uint64_t steps = 1 + (level * row);
    const std::uint64_t size = level == 0 ? 1 : row;
    counts.internals += (steps * triangle) + (row * (steps + row));
    counts.events += steps * ((2 * row * size) + (triangle - row) + (row * row));
  }
  counts.externals = counts.internals;
  return counts;
}

TEST(Devstone, CountsMatchTheClosedFormsOnAnyWorkers) {
  using enum Devstone::Type;
  for (const Devstone::Type type : {li, hi, ho, homod}) {
    for (const auto& [width, depth] : {std::pair{1, 1}, {1, 4}, {5, 1}, {2, 2}, {3, 7}, {12, 9}}) {
      for (const unsigned workers : {1U, 2U, 3U, 8U}) {
        Devstone model{type, width, depth};
        Runtime{model, {.workers = workers}}.run();
        EXPECT_EQ(model.counts(),
                  closed_form(type, static_cast<unsigned>(width), static_cast<unsigned>(depth)))
            << static_cast<int>(type) << ": " << width << " x " << depth << " on " << workers;
      }
    }
  }
}

TEST(Phold, KeepsItsPopulationAndItsRateOnAnyWorkers) {
  std::vector<Phold::Counts> runs;
  for (const unsigned workers : {1U, 2U, 3U, 8U}) {
    Phold model{{.models = 200, .events = 3}};
    const Report report = Runtime{model, {.workers = workers}}.run_for(1100us);
    runs.push_back(model.counts());
    EXPECT_EQ(runs.back().held + report.messages.pending, 600);
  }
  EXPECT_THAT(runs, testing::Each(runs.front()));
  // Each of 600 events makes a hop every 11 us on average. The standard error is 0.4%.
  EXPECT_NEAR(static_cast<double>(runs.front().hops), 60'000, 1200);
}

TEST(Synthetic, AbsurdSizesAreRefusedBeforeMemoryIsTaken) {
  EXPECT_THAT(error_of([] { return Devstone{Devstone::Type::homod, 5000, 5000}.counts(); }),
              HasSubstr("limit"));
  EXPECT_THAT(error_of([] { return Phold{{.models = 1'000'000'000}}.counts(); }),
              HasSubstr("limit"));
}

}  // namespace
}  // namespace tactus::test
