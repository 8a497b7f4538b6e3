// The papers' systems behave as the papers say.
#include <numeric>

#include "examples/building.hpp"
#include "examples/multires.hpp"
#include "examples/robot.hpp"
#include "examples/switch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using examples::Motion;
using examples::Trouble;

class Paper : public testing::TestWithParam<Mode> {
 protected:
  [[nodiscard]] static Options options(double speed) {
    return {.mode = GetParam(), .workers = 2, .window = infinity, .speed = speed};
  }
};

TEST_P(Paper, TheRobotRepeatsTheTutorialsTrace) {
  examples::Robot robot;
  Runtime runtime{robot, options(10'000)};
  runtime.script(robot.button, 2'517'459us, examples::Button::start);
  runtime.script(robot.light, 2'600'697us, examples::Light::dark);
  runtime.script(robot.light, 130'350'000us, examples::Light::dark);
  runtime.script(robot.button, 130'403'002us, examples::Button::stop);
  std::vector<std::pair<Time, Motion>> commands;
  runtime.observe(robot.motors,
                  [&](Time time, Motion motion) { commands.emplace_back(time, motion); });
  runtime.run();
  EXPECT_THAT(commands,
              ElementsAre(Pair(2'680'697us, Motion::forward), Pair(130'403'002us, Motion::stop)));
}

TEST_P(Paper, TheRobotFollowsTheTrackToItsEnd) {
  Coupled top{"top"};
  const auto& robot = top.add<examples::Robot>("robot");
  const examples::Track& track = add_track(top, robot);
  Runtime runtime{top, options(1000)};
  runtime.script(robot.button, 0s, examples::Button::start);
  EXPECT_EQ(runtime.run().stop_reason, StopReason::quiescent);
  EXPECT_TRUE(track.is_finished());
}

TEST_P(Paper, TheBuildingFollowsItsScheduleAndItsGuestsAndRecoversFromEachError) {
  const examples::Schedule schedule{
      .slot = 20min, .building = {21, 23}, .floors = {{1, {19}}}, .rooms = {{{1, 2}, {16}}}};
  examples::Building building{2, schedule};
  const examples::Floor& ground = *building.floors[0];
  Runtime runtime{building, options(1e6)};
  runtime.script(ground.controllers[1]->guest, 1min, 17.0);
  runtime.script(ground.controllers[1]->guest, 25min, std::nullopt);
  runtime.script(ground.rooms[2]->fault, 125s, Trouble::too_early);
  runtime.script(ground.rooms[3]->fault, 245s, Trouble::too_late);
  runtime.script(ground.rooms[4]->fault, 365s, Trouble::wrong_value);

  runtime.run_until(19min);
  EXPECT_NEAR(ground.rooms[0]->temperature, 21, 0.2);
  EXPECT_NEAR(ground.rooms[1]->temperature, 17, 0.2);
  runtime.run_until(39min);
  for (const examples::Room* room : ground.rooms) EXPECT_NEAR(room->temperature, 23, 0.2);
  EXPECT_NEAR(building.floors[1]->rooms[0]->temperature, 19, 0.2);
  EXPECT_NEAR(building.floors[1]->rooms[2]->temperature, 16, 0.2);
  for (const Trouble trouble : {Trouble::too_early, Trouble::too_late, Trouble::wrong_value})
    EXPECT_EQ(building.count(trouble), 1U);
}

TEST_P(Paper, TheServerAnswersWithTheFinestResultThatCameInTime) {
  examples::Multiresolution model{15, 20ms};
  Runtime{model, options(1)}.run();
  const auto& selected = model.client.selected;
  EXPECT_EQ(model.client.answered, 15U);
  EXPECT_EQ(selected[2], model.server.in_time[2]);
  if (GetParam() == Mode::realtime) return;
  EXPECT_GE(std::accumulate(selected.begin(), selected.end(), 0UL), model.server.in_time[0]);
  EXPECT_NEAR(model.client.circumference[0], 72 * std::sin(std::numbers::pi / 36), 1e-12);
  EXPECT_NEAR(model.client.circumference[1], 144 * std::sin(std::numbers::pi / 72), 1e-12);
}

INSTANTIATE_TEST_SUITE_P(InEachMode, Paper, every_mode, mode_name);

TEST(Switches, AFlitTakesTheSumOfItsWindowsMidpoints) {
  examples::SwitchNetwork network{5};
  Runtime{network}.run_for(10s);
  EXPECT_EQ(network.score().mean_latency, 81ms);
  EXPECT_EQ(network.score().dropped, 0U);
  EXPECT_EQ(network.first.routed_simply, 0U);
}

TEST(Switches, UnderLoadTheyRouteSimplyAndFlowControlProtectsTheSecond) {
  examples::SwitchNetwork logical{2000};
  examples::SwitchNetwork predicted{2000};
  Runtime{logical}.run_for(10s);
  Runtime{predicted, {.mode = Mode::predict, .workers = 2}}.run_for(10s);
  EXPECT_EQ(region_of(predicted.score(), logical.score()), "exact");
  EXPECT_GT(logical.first.routed_simply, 200U);
  EXPECT_GT(logical.first.dropped, 19'000U);
  EXPECT_GT(logical.status.action_counts().completed, 2U);
  EXPECT_EQ(logical.second.dropped, 0U);
}

TEST(Switches, ABusyHostCostsThemActionsAndFlits) {
  const auto score_with = [](Duration stall, Duration period) {
    examples::SwitchNetwork network{20};
    network.add<Puppet>("host", after(period).wcet(stall));
    Runtime{network, {.mode = Mode::predict}}.run_for(10s);
    return network.score();
  };
  const auto undisturbed = score_with(0s, 1s);
  EXPECT_EQ(region_of(score_with(12ms, 4s), undisturbed), "within a margin");
  EXPECT_EQ(region_of(score_with(5ms, 33ms), undisturbed), "unreliable");
}

}  // namespace
}  // namespace tactus::test
