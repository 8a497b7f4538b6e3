// Neighbours stay together, shares are even, and the user has the last word.
#include "plan/placement.hpp"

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
  EXPECT_LE(crossings(plan), 5 * side / 2);
  for (std::size_t worker = 0; worker < 4; ++worker) {
    EXPECT_NEAR(static_cast<double>(plan.leaves_on[worker].size()), 256, 20);
  }
}

/// Each of its models is coupled to six others of its own community, and every eighth to any model.
void add_communities(Coupled& top, std::size_t communities, std::size_t size) {
  const auto models = add_shuffled(top, communities * size);
  Random random{2};
  for (std::size_t i = 0; i < models.size(); ++i) {
    for (int peer = 0; peer < 6; ++peer)
      top.connect(models[i]->out, models[i - (i % size) + random.below(size)]->in, 1us);
    if (i % 8 == 0) top.connect(models[i]->out, models[random.below(models.size())]->in, 1us);
  }
}

TEST(Placement, FindsTheCommunitiesOfAnIrregularModel) {
  for (const unsigned workers : {2U, 5U, 8U}) {
    Coupled top{"top"};
    add_communities(top, workers, 200);
    const Plan plan{top, {}, {.workers = workers}, workers};
    // Up to 25 couplings leave each community, and 1,200 lie inside it.
    EXPECT_LE(crossings(plan), workers * 40) << workers;
    for (unsigned worker = 0; worker < workers; ++worker)
      EXPECT_NEAR(static_cast<double>(plan.leaves_on[worker].size()), 200, 5);
  }
}

TEST(Placement, KeepsTheOrderOfAddingWhereThatCutsAsLittle) {
  constexpr std::size_t side = 32;
  Coupled top{"top"};
  std::vector<Puppet*> torus(side * side);
  for (std::size_t i = 0; i < torus.size(); ++i) torus[i] = &top.add<Puppet>(std::to_string(i));
  for (std::size_t i = 0; i < torus.size(); ++i) {
    top.connect(torus[i]->out, torus[i - (i % side) + ((i + 1) % side)]->in, 1us);
    top.connect(torus[i]->out, torus[(i + side) % torus.size()]->in, 1us);
  }
  const Plan plan{top, {}, {.workers = 2}, 2};
  EXPECT_TRUE(std::ranges::is_sorted(plan.locations, {}, &detail::Location::worker));
}

/// They may leave models with no wire, and make others the centres of stars.
std::vector<detail::Wire> random_wires(Random& random, std::uint32_t models) {
  std::vector<detail::Wire> wires(random.below(4 * std::uint64_t{models}));
  const std::uint64_t sources = 1 + random.below(random.below(2) == 0 ? 4 : models);
  for (detail::Wire& wire : wires) {
    wire.from = detail::ModelId{static_cast<std::uint32_t>(random.below(sources))};
    wire.to = detail::ModelId{static_cast<std::uint32_t>(random.below(models))};
    wire.delay = 1us * random.below(3);
  }
  return wires;
}

TEST(Placement, IsEvenAndRepeatableAndHeedsTheUserOnAnyGraph) {
  Random random{3};
  for (int graph = 0; graph < 200; ++graph) {
    const auto models = static_cast<std::uint32_t>(300 + random.below(600));
    const auto workers = static_cast<unsigned>(2 + random.below(40));
    Coupled top{"top"};
    detail::Hierarchy hierarchy{top, 0};
    hierarchy.leaves.resize(models + 1);
    hierarchy.leaves.front().worker = 1;
    const auto wires = random_wires(random, models);
    const auto worker_of = place(hierarchy, wires, workers).worker_of;
    ASSERT_EQ(worker_of, place(hierarchy, wires, workers).worker_of);
    ASSERT_EQ(worker_of.front(), 1);
    const double each = static_cast<double>(models) / workers;
    for (unsigned worker = 0; worker < workers; ++worker) {
      const auto share = std::count(worker_of.begin() + 1, worker_of.end(), worker);
      ASSERT_NEAR(static_cast<double>(share), each, 1 + (0.11 * each)) << graph;
    }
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

TEST(Placement, GivesEachTightGroupAWorkerIfItFits) {
  Coupled top{"top"};
  const auto chains = add_shuffled(top, 1000);
  for (std::size_t i = 1; i < chains.size(); ++i)
    top.connect(chains[i - 1]->out, chains[i]->in, 1us * (i % 250 == 0 ? 1 : 0));
  EXPECT_EQ((Plan{top, {}, {}, 4}.workers), 4);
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
