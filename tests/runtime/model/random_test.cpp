// The distributions' means and edges. Each tolerance is five standard errors.
#include <cmath>

#include "support/support.hpp"

namespace tactus::test {
namespace {

constexpr int draws = 250'000;

template <class Draw>
double mean_of(Draw draw) {
  Random random{1};
  double sum = 0;
  for (int i = 0; i < draws; ++i) sum += static_cast<double>(draw(random));
  return sum / draws;
}

TEST(Random, DistributionsHaveTheirMeans) {
  const double errors = 5 / std::sqrt(draws);
  EXPECT_NEAR(mean_of([](Random& r) { return r.uniform(); }), 0.5, errors * 0.289);
  EXPECT_NEAR(mean_of([](Random& r) { return r.below(7); }), 3, errors * 2);
  EXPECT_NEAR(mean_of([](Random& r) { return r.exponential(4); }), 4, errors * 4);
  EXPECT_NEAR(mean_of([](Random& r) { return r.geometric(0.2); }), 4, errors * 4.47);
}

TEST(Random, EveryModelHasTheStreamOfItsPathHoweverAlikeTheNames) {
  struct Drawer : Atomic {
    Next start() override {
      drawn = random()();
      return passive();
    }
    std::uint64_t drawn = 0;
  };
  Coupled top{"top"};
  std::vector<std::pair<const Drawer*, std::uint64_t>> seeds;
  const auto add = [&](Coupled& parent, std::uint64_t seed, const std::string& name) {
    seeds.emplace_back(&parent.add<Drawer>(name), child_seed(seed, name));
  };
  const std::uint64_t top_seed = child_seed(7, "top");
  for (const char* name : {"cell[9]", "cell[10]", "cell", "cell[100]", "bell[100]"})
    add(top, top_seed, name);
  add(top.add<Coupled>("bell"), child_seed(top_seed, "bell"), "bell[1]");
  add(top, top_seed, "bell[1]");
  Runtime{top, {.seed = 7}}.run();
  for (const auto& [model, seed] : seeds) EXPECT_EQ(model->drawn, Random{seed}()) << model->path();
}

TEST(Random, GeometricGapsHandleCertaintyAndImpossibility) {
  Random random;
  EXPECT_EQ(random.geometric(1), 0);
  EXPECT_EQ(random.geometric(0), INT64_MAX);
  EXPECT_EQ(random.geometric(1e-300), INT64_MAX);
}

}  // namespace
}  // namespace tactus::test
