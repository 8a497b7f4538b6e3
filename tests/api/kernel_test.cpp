// The kernels of tactus::noc, and the seeds that let one model stand for many.
#include <tactus/noc/interconnect.hpp>

#include "models.hpp"

namespace api {
namespace {

TEST(Api, ANetworkRunsOnEitherKernel) {
  using tactus::noc::Kernel;
  const tactus::noc::Config config = tactus::noc::built_in_mesh();
  const std::vector<std::string> sets = tactus::noc::instruction_sets();
  const tactus::noc::Setup tiles{.kernel = Kernel::vector, .instructions = sets.back()};
  const tactus::noc::KernelChoice choice =
      tactus::noc::choose_kernel(config, {.workers = 1}, tiles);
  EXPECT_EQ(choice, (tactus::noc::KernelChoice{
                        .name = Kernel::vector, .instructions = sets.back(), .reason = ""}));

  const tactus::noc::Result vector = tactus::noc::Simulation{config, {}, tiles}.run_cycles(100);
  const tactus::noc::Result scalar =
      tactus::noc::Simulation{config, {}, {.kernel = Kernel::scalar}}.run_cycles(100);
  EXPECT_EQ(vector.kernel, choice);
  EXPECT_NE(scalar.kernel.reason, "");
  EXPECT_EQ(vector.figures, scalar.figures);
  EXPECT_THAT((std::array{to_string(Kernel::automatic), to_string(scalar.kernel.name),
                          to_string(choice.name)}),
              ElementsAre("auto", "scalar", "vector"));

  tactus::noc::Interconnect network{config,
                                    {.kernel = Kernel::vector, .instructions = sets.back()}};
  EXPECT_EQ(network.result().kernel, choice);
}

TEST(Api, TheRuntimeOfANetworkHasItsRoutersUnlessTilesWereAskedFor) {
  const auto models_on = [](tactus::noc::Kernel kernel) {
    tactus::noc::Simulation simulation{
        tactus::noc::built_in_mesh(), {.workers = 1}, {.kernel = kernel}};
    std::ignore = simulation.runtime();
    return simulation.run_cycles(1).report.workers.at(0).models;
  };
  EXPECT_EQ(models_on(tactus::noc::Kernel::automatic), 128U);
  EXPECT_EQ(models_on(tactus::noc::Kernel::vector), 1U);
}

class Die final : public tactus::Atomic {
 public:
  std::uint64_t thrown = 0;

 private:
  tactus::Next start() override {
    thrown = random()();
    return tactus::passive();
  }
};

TEST(Api, AModelsStreamFollowsFromItsPath) {
  tactus::Coupled top{"top"};
  const auto& die = top.add<Die>("die");
  tactus::Runtime{top, {.seed = 7}}.run();
  EXPECT_EQ(die.thrown, tactus::Random{tactus::child_seed(tactus::child_seed(7, "top"), "die")}());
}

}  // namespace
}  // namespace api
