// The building, the three resolutions and the timing experiment of the RTDEVS/CORBA dissertation.
#include <numeric>

#include "examples/building/building.hpp"
#include "examples/building/requests.hpp"
#include "examples/jitter.hpp"
#include "examples/multires/multires.hpp"
#include "models/examples/paper.hpp"

namespace tactus::test {
namespace {

using examples::Trouble;

TEST_P(Paper, TheBuildingFollowsItsScheduleAndItsGuestsAndRecoversFromEachError) {
  examples::Schedule schedule{{21, 23}};
  schedule.slot = 20min;
  schedule.set({{1}, {19}});
  examples::Building building{2, schedule};
  const auto temperature = [&](std::size_t room) { return building.rooms[room]->room.temperature; };
  Runtime runtime{building, options(1e6)};
  runtime.script(building.guests, 1min, {0, 1, 17.0});
  runtime.script(building.guests, 25min, {0, 1, std::nullopt});
  runtime.script(building.manager, 27min, {{1, 2}, {16}});
  runtime.script(building.rooms[2]->sensor.fault, 125s, Trouble::too_early);
  runtime.script(building.rooms[3]->sensor.fault, 245s, Trouble::too_late);
  runtime.script(building.rooms[4]->sensor.fault, 365s, Trouble::wrong_value);
  using Kind = examples::Observation::Kind;
  std::vector<std::tuple<Time, Kind, double>> targets;
  int readings = 0;
  runtime.observe(building.shown, [&](Time time, const examples::Observation& seen) {
    if (seen.floor != 0 || seen.room != 1) return;
    if (seen.kind == Kind::temperature) {
      ++readings;
    } else {
      targets.emplace_back(time, seen.kind, seen.value);
    }
  });

  runtime.run_until(19min);
  EXPECT_NEAR(temperature(0), 21, 0.2);
  EXPECT_NEAR(temperature(1), 17, 0.2);
  runtime.run_until(39min);
  for (std::size_t room = 0; room < 10; ++room) EXPECT_NEAR(temperature(room), 23, 0.2);
  EXPECT_NEAR(temperature(10), 19, 0.2);
  EXPECT_NEAR(temperature(12), 16, 0.2);
  for (const Trouble trouble : {Trouble::too_early, Trouble::too_late, Trouble::wrong_value})
    EXPECT_EQ(building.count(trouble), 1U);
  EXPECT_EQ(readings, (39 * 6) - 1);
  EXPECT_EQ(targets, (decltype(targets){{10s, Kind::set_point, 21},
                                        {1min, Kind::guest_set_point, 17},
                                        {25min, Kind::set_point, 23}}));
}

TEST(Building, SaysWhatIsWrongWithARequest) {
  const auto cause = [](std::string_view line) {
    return error_of([line] { examples::parse_request(line, 3); });
  };
  EXPECT_EQ(cause("guest 3 0 20"), "\"3\" is not a floor from 0 to 2");
  EXPECT_EQ(cause("guest 0 10 20"), "\"10\" is not a room from 0 to 9");
  EXPECT_EQ(cause("schedule 20,nan"), "\"nan\" is not a temperature from 0 to 50");
  EXPECT_EQ(cause("schedule 20,"), "\"\" is not a temperature from 0 to 50");
  EXPECT_EQ(cause("guest 0 0 20,21"), "a guest sets one temperature");
  EXPECT_EQ(cause("schedule off"), "the building's schedule cannot be off");
  EXPECT_THAT(cause(""), HasSubstr("expected"));
  const auto entry =
      std::get<examples::ScheduleEntry>(examples::parse_request(" schedule 2 1,2\r", 3));
  EXPECT_EQ(entry.zone, examples::Zone{2});
  EXPECT_THAT(entry.day, ElementsAre(1, 2));
}

TEST_P(Paper, TheServerAnswersWithTheFinestResultThatCameInTime) {
  examples::Multiresolution model{15, 20s};
  Runtime{model, options(1e5)}.run();
  const auto& selected = model.client.selected;
  EXPECT_EQ(model.client.answered, 15U);
  EXPECT_EQ(selected[2], model.server.in_time[2]);
  EXPECT_GE(std::accumulate(selected.begin(), selected.end(), 0UL), model.server.in_time[0]);
  EXPECT_NEAR(model.client.circumference[0], 72 * std::sin(std::numbers::pi / 36), 1e-12);
  EXPECT_NEAR(model.client.circumference[1], 144 * std::sin(std::numbers::pi / 72), 1e-12);
}

INSTANTIATE_TEST_SUITE_P(InEachMode, Paper, every_mode, mode_name);

TEST(Multiresolution, ItsWaitsScaleWithTheDeadline) {
  examples::Multiresolution slow{300, 20s};
  examples::Multiresolution quick{300, 20ms};
  Runtime{slow}.run();
  Runtime{quick}.run();
  EXPECT_EQ(slow.client.selected, quick.client.selected);
  for (std::size_t i = 0; i < 3; ++i) {
    // The mean wait is 1.5% of the deadline. The mean of 300 has a relative deviation of 3.5%.
    const double expected = 0.015 * 20 * 360 / examples::central_angles.at(i);
    EXPECT_NEAR(slow.processors[i]->time_needed.seconds() / 300, expected, 0.12 * expected);
  }
}

examples::JitterTrial::Result jitter_of(unsigned generators, Options options) {
  examples::JitterTrial trial{{.generators = generators, .rounds = 10, .cost = 10us}};
  options.mode = Mode::predict;
  Runtime runtime{trial, options};
  trial.watch(runtime);
  runtime.run();
  return trial.result();
}

TEST(Jitter, IsTheLatencyBetweenRanksAndAWindowThatCoversItJoinsTheBags) {
  const auto across = [](Duration window) {
    return jitter_of(10, {.window = window, .predicted_ranks = 2, .rank_latency = 300us});
  };
  EXPECT_THAT(across(0us).jitter,
              testing::Each(testing::AllOf(testing::Ge(300us), testing::Le(350us))));
  EXPECT_EQ(across(0us).jitter.size(), 9);
  EXPECT_EQ(across(200us).complete, 0);
  EXPECT_EQ(across(400us).complete, 9);
  EXPECT_EQ(jitter_of(10, {.workers = 1, .window = 0us}).complete, 9);
}

}  // namespace
}  // namespace tactus::test
