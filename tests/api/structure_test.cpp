// Dynamic models, cell spaces and checkpoints, as a user's program calls them.
#include <gtest/gtest.h>

#include <sstream>
#include <tactus/cells/space.hpp>
#include <tactus/noc/simulation.hpp>
#include <tactus/report/film.hpp>
#include <tactus/tactus.hpp>

namespace structure_api {
namespace {

using namespace std::chrono_literals;

struct Ticker final : tactus::PeriodicTask {
  tactus::Input<int> in{this, "in"};
  tactus::Output<int> out{this, "out"};
  int ticks = 0;

  Ticker() : PeriodicTask{1ms} {}
  void run() override { out.send(++ticks); }
  void checkpoint(tactus::Archive& archive) override {
    archive.expect("period", tactus::Duration{1ms});
    archive(ticks);
  }
};

/// Replaces its child at every third tick.
struct Relay final : tactus::Dynamic {
  tactus::Output<int> out{this, "out"};
  Ticker* ticker = &add<Ticker>("ticker");

  Relay() { connect(ticker->out, out); }
  void restructure(std::span<tactus::Atomic* const> /*changed*/) override {
    if (ticker->ticks < 3) return;
    disconnect(ticker->out, out);
    remove(*ticker);
    ticker = &add<Ticker>("ticker");
    connect(ticker->out, out, 0s);
    deliver(ticker->in, 0);
  }
  void checkpoint(tactus::Archive& /*archive*/) override {}
};

TEST(StructureApi, ADynamicModelIsSavedRestoredAndRemoved) {
  std::stringstream file;
  {
    tactus::Coupled top{"top"};
    top.add<Relay>("relay");
    tactus::Runtime runtime{top, {.seed = 5}};
    runtime.allow_checkpoints();
    runtime.run_until(4500us);
    runtime.checkpoint([](tactus::Archive& archive) { archive(std::string{"note"}); }).write(file);
  }
  const tactus::Checkpoint saved = tactus::Checkpoint::read(file, "file");
  std::string note;
  saved.read_attachment([&note](tactus::Archive& archive) { archive(note); });
  EXPECT_EQ(std::tuple(note, saved.time(), saved.seed()), std::tuple("note", 4500us, 5U));

  tactus::Coupled top{"top"};
  const auto& relay = top.add<Relay>("relay");
  tactus::Runtime runtime{top};
  runtime.restore(saved, 6);
  EXPECT_EQ(runtime.run_until(7ms).structure.added, 3U);
  EXPECT_EQ(relay.size(), 1U);
  runtime.restructure([&] { top.remove(relay); });
  const tactus::StructureCounts counts = runtime.run().structure;
  EXPECT_EQ(counts.removed, 4U);
  EXPECT_EQ(counts.undelivered, 0U);
}

/// A cell takes what it is given, or else what the one before it shows.
struct Conveyor {
  using State = int;
  using Input = char;

  tactus::cells::Update<int> operator()(const tactus::cells::Cell<int, char>& cell) const {
    if (!cell.inputs().empty()) return {cell.inputs().front(), 1ms};
    return {cell.neighbour(0) != nullptr ? *cell.neighbour(0) : cell.state(), 1ms};
  }
};

TEST(StructureApi, ASpaceTakesInputsAndIsFilmed) {
  tactus::cells::Space<Conveyor> space{{.size = {4},
                                        .neighbourhood = {{-1}},
                                        .border = tactus::cells::Border::bounded,
                                        .delay = tactus::cells::Delay::inertial,
                                        .slabs = 2}};
  tactus::report::Film film{4, 1, {"empty", "full"}};
  tactus::Runtime runtime{space};
  runtime.script(space.in, 1ms, {0, 1});
  runtime.observe(space.out,
                  [&film](tactus::Time time, const tactus::cells::Addressed<int>& change) {
                    film.set(time, change.cell, static_cast<std::size_t>(change.value));
                  });
  runtime.run_until(4500us);
  EXPECT_EQ(std::pair(space.at(2), space.at(3)), std::pair(1, 0));
  EXPECT_EQ(film.frames().frames.back().cells, (std::vector<std::uint8_t>{1, 1, 1, 0}));
  EXPECT_EQ(tactus::cells::moore(3).size(), 26U);
  EXPECT_EQ(tactus::cells::von_neumann(2, 2).size(), 12U);
}

TEST(StructureApi, ANetworkIsSavedAtIntervals) {
  std::vector<tactus::Checkpoint> saved;
  tactus::noc::Simulation first{
      tactus::noc::built_in_mesh(),
      {},
      {.allows_checkpoints = true,
       .on_checkpoint = [&saved](const tactus::Checkpoint& it) { saved.push_back(it); },
       .checkpoint_cycles = 40}};
  const tactus::noc::Figures whole = first.run_cycles(100).figures;
  tactus::noc::Simulation second{tactus::noc::built_in_mesh(), {}, {.restore = saved.at(1)}};
  EXPECT_EQ(second.run_cycles(100 - second.cycle()).figures, whole);
  EXPECT_GT(first.checkpoint().time(), saved.at(1).time());
}

}  // namespace
}  // namespace structure_api
