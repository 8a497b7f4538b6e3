// Neighbours stay together, shares are even, and the user has the last word.
#include <algorithm>
#include <numeric>

#include "plan/plan.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using detail::Plan;

unsigned worker_of(const Plan& plan, std::uint32_t leaf) { return plan.locations[leaf].worker; }

std::ptrdiff_t crossings(const Plan& plan) {
  return std::ranges::count_if(plan.wires, [&plan](const detail::Wire& wire) {
    return worker_of(plan, wire.from) != worker_of(plan, wire.to);
  });
}

/// Added in a random order, which the placement must see through.
std::vector<Puppet*> add_shuffled(Coupled& top, std::size_t count) {
  std::vector<Puppet*> models(count);
  for (std::size_t i = 0; i < count; ++i) models[i] = &top.add<Puppet>(std::to_string(i));
  std::ranges::shuffle(models, Random{1});
  return models;
}

TEST(Placement, CutsAGridIntoEvenAndCompactParts) {
  constexpr std::size_t side = 32;
  Coupled top{"top"};
  const auto grid = add_shuffled(top, side * side);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (i % side > 0) top.connect(grid[i]->out, grid[i - 1]->in, 1us);
    if (i >= side) top.connect(grid[i]->out, grid[i - side]->in, 1us);
  }
  const Plan plan{top, {}, {.workers = 4}, 4};
  // The best is 2 * side, and a random placement cuts 46 * side.
  EXPECT_LE(crossings(plan), 5 * side);
  for (std::size_t worker = 0; worker < 4; ++worker) {
    EXPECT_NEAR(static_cast<double>(plan.leaves_on[worker].size()), 256, 20);
  }
}

TEST(Placement, CutsDelayedCouplingsRatherThanImmediateOnes) {
  Coupled top{"top"};
  const auto ring = add_shuffled(top, 400);
  for (std::size_t i = 0; i < ring.size(); ++i) {
    top.connect(ring[i]->out, ring[(i + 1) % ring.size()]->in, 1us * (i % 10 == 0 ? 1 : 0));
  }
  const Plan plan{top, {}, {}, 2};
  EXPECT_EQ(plan.workers, 2);
  EXPECT_EQ(crossings(plan), 2);
  for (const detail::LinkPlan& link : plan.links) EXPECT_EQ(link.lookahead, 1us);
}

TEST(Placement, UsesOneWorkerWhereMoreWouldNotGain) {
  Coupled small{"small"};
  add_shuffled(small, 10);
  EXPECT_EQ((Plan{small, {}, {}, 8}.workers), 1);

  Coupled tight{"tight"};
  const auto chain = add_shuffled(tight, 1000);
  for (std::size_t i = 1; i < chain.size(); ++i) tight.connect(chain[i - 1]->out, chain[i]->in);
  EXPECT_EQ((Plan{tight, {}, {}, 8}.workers), 1);
}

TEST(Placement, FollowsTheInnermostOverrideModuloTheWorkers) {
  Coupled top{"top"};
  auto& group = top.add<Coupled>("group");
  group.place_on(2);
  group.add<Puppet>("inherits");
  add_on(4, group, "chooses");
  const Plan plan{top, {}, {.workers = 3}, 1};
  EXPECT_EQ(worker_of(plan, 0), 2);
  EXPECT_EQ(worker_of(plan, 1), 1);
}

}  // namespace
}  // namespace tactus::test
