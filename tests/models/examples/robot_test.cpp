// The line tracker does what the tutorial says of it.
#include "examples/robot/track.hpp"
#include "models/examples/paper.hpp"

namespace tactus::test {
namespace {

using examples::Button;
using examples::Light;
using examples::Motion;

class LineTracker : public Paper {
 protected:
  LineTracker() {
    runtime.observe(robot.motors,
                    [this](Time time, Motion motion) { commands.emplace_back(time, motion); });
    runtime.observe(robot.speed, [this](Time, int speed) { speeds.push_back(speed); });
  }

  examples::Robot robot;
  Runtime runtime{robot, options(10'000)};
  std::vector<std::pair<Time, Motion>> commands;
  std::vector<int> speeds;
};

TEST_P(LineTracker, RepeatsTheTutorialsTrace) {
  runtime.script(robot.button, 2'517'459us, Button::start);
  runtime.script(robot.light, 2'600'697us, Light::dark);
  runtime.script(robot.light, 130'350'000us, Light::dark);
  runtime.script(robot.button, 130'403'002us, Button::stop);
  runtime.run();
  EXPECT_THAT(commands,
              ElementsAre(Pair(2'680'697us, Motion::forward), Pair(130'403'002us, Motion::stop)));
  EXPECT_THAT(speeds, ElementsAre(1, 2, 3, 4, 5, 4, 3, 2, 1, 0));
}

TEST_P(LineTracker, StopsAndThenTurnsLeftOffTheLineAndRightAtAJunction) {
  runtime.script(robot.button, 0s, Button::start);
  runtime.script(robot.light, 100ms, Light::dark);
  runtime.script(robot.light, 1s, Light::bright);
  runtime.script(robot.light, 2s, Light::junction);
  runtime.run();
  // At first it has 50 ms of braking to do, and then it stands already.
  EXPECT_THAT(commands, ElementsAre(Pair(180ms, Motion::forward), Pair(1080ms, Motion::stop),
                                    Pair(1130ms, Motion::left), Pair(1160ms, Motion::stop),
                                    Pair(2080ms, Motion::stop), Pair(2080ms, Motion::right),
                                    Pair(2350ms, Motion::stop)));
}

TEST_P(LineTracker, StopsAtOnceInATurn) {
  runtime.script(robot.button, 0s, Button::start);
  runtime.script(robot.light, 1s, Light::junction);
  runtime.script(robot.button, 1200ms, Button::stop);
  runtime.run();
  EXPECT_THAT(commands.back(), Pair(1200ms, Motion::stop));
}

TEST_P(LineTracker, FollowsTheLineToItsEnd) {
  Coupled top{"top"};
  const auto& driven = top.add<examples::Robot>("robot");
  const examples::Track& track = add_track(top, driven);
  Runtime along{top, options(1000)};
  along.script(driven.button, 0s, Button::start);
  EXPECT_EQ(along.run_for(60s).stop_reason, StopReason::quiescent);
  EXPECT_TRUE(track.has_arrived);
  const auto is_on_the_line = [&track](auto at) { return track.line.seen_at(at) != Light::bright; };
  EXPECT_GT(2 * std::ranges::count_if(track.path, is_on_the_line), std::ssize(track.path));
}

INSTANTIATE_TEST_SUITE_P(InEachMode, LineTracker, every_mode, mode_name);

}  // namespace
}  // namespace tactus::test
