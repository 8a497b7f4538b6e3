// A restore can take its seed from the options, and a checkpoint can hold a variant.
#include <gtest/gtest.h>

#include <string>
#include <tactus/tactus.hpp>
#include <variant>

namespace restoring_api {
namespace {

struct Drawer final : tactus::PeriodicTask {
  std::variant<std::string, double> latest;

  Drawer() : PeriodicTask{std::chrono::milliseconds{1}} {}
  void run() override { latest = random().uniform(); }
  void checkpoint(tactus::Archive& archive) override { archive(latest); }
};

TEST(RestoringApi, ARestoreCanTakeTheSeedOfTheOptions) {
  tactus::Coupled first{"top"};
  const auto& saved = first.add<Drawer>("drawer");
  tactus::Runtime saver{first};
  saver.allow_checkpoints();
  saver.run_until(std::chrono::milliseconds{3});
  const tactus::Checkpoint checkpoint = saver.checkpoint();

  const auto future = [&](const tactus::Options& options, std::optional<std::uint64_t> seed) {
    tactus::Coupled top{"top"};
    const auto& drawer = top.add<Drawer>("drawer");
    tactus::Runtime runtime{top, options};
    runtime.restore(checkpoint, seed);
    EXPECT_EQ(drawer.latest, saved.latest);
    runtime.run_until(std::chrono::milliseconds{6});
    return drawer.latest;
  };
  EXPECT_EQ(future({.seed = 4, .reseed_on_restore = true}, {}), future({}, 4));
  EXPECT_NE(future({.seed = 4}, {}), future({}, 4));
}

}  // namespace
}  // namespace restoring_api
