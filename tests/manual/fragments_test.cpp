// Gives each fragment of C++ in the manual the surroundings that it assumes, and runs it.
#include <deque>
#include <iostream>
#include <numeric>
#include <sstream>
#include <tactus/cells/space.hpp>
#include <tactus/machine/analysis.hpp>
#include <tactus/noc/interconnect.hpp>
#include <tactus/report/network.hpp>
#include <tactus/report/report.hpp>

#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test::manual {
namespace {

TEST(Manual, AStateHasTerms) {
  const Next next = [] {
#include "deadlines/1.inc"
  }();
  EXPECT_TRUE(next.is_optional());
}

TEST(Manual, AProfileTellsJitterAndSlack) {
  Report report;
  DeadlineProfile& measured = report.models.emplace_back().profile;
  measured.lateness.record(2us);
  measured.lateness.record(30us);
  measured.slack.record(1ms);
#include "guide-control-loop/1.inc"
  EXPECT_EQ(jitter, 28us);
  EXPECT_TRUE(is_safe);
}

#include "deadlines/2.inc"
#include "preemption/1.inc"

TEST(Manual, APreemptiblePlannerFeedsADeclaredFilter) {
  Coupled top{"top"};
  top.connect(top.add<Planner>("planner").out, top.add<Filter>("filter").in, 5ms);
  const Report report = Runtime{top, {.mode = Mode::predict}}.run_for(100ms);
  EXPECT_EQ(report.optional.met, 9);
  EXPECT_EQ(report.mandatory.met, 9);
}

class Thermostat final : public Atomic {
 public:
  Input<double> reading{this, "reading"};
  Output<bool> heater{this, "heater"};

 private:
  Next external(Duration /*elapsed*/) override { return after(0s); }
  void output() const override { heater.send(true); }
};

void set_relay(bool heats) { std::cout << heats; }

TEST(Manual, AnApplicationEmbedsAModel) {
  Coupled top{"top"};
  auto& thermostat = top.add<Thermostat>("thermostat");
  testing::internal::CaptureStdout();
#include "embedding/1.inc"
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "1");
  EXPECT_EQ(report.outside_inputs, 1U);
}

TEST(Manual, AGatewayListens) try {
  Coupled top{"top"};
  auto& thermostat = top.add<Thermostat>("thermostat");
  Runtime runtime{top};
#include "embedding/2.inc"
  runtime.script(thermostat.reading, 0s, 18.5);
  runtime.run_for(1ms);
  EXPECT_TRUE(eventually([&] { return gateway.counts().unsent == 1; }));
} catch (const SetupError& error) {
  EXPECT_THAT(error.what(), HasSubstr("in use"));
}

#include "actions/1.inc"

TEST(Manual, AnActorGivesItsOutputsInTheMiddleOfTheirWindows) {
  Coupled top{"top"};
  auto& delay = top.add<Delay>("delay");
  Runtime runtime{top};
  std::vector<Time> times;
  runtime.script(delay.in, 5ms, 1);
  runtime.observe(delay.out, [&](Time time, int) { times.push_back(time); });
  runtime.run();
  EXPECT_THAT(times, ElementsAre(10ms, 16500us));
}

using Route = int;

Route find_route(int to, const std::stop_token& /*stop*/) { return to + 1; }

class Navigator final : public Atomic {
 public:
  Input<int> goal{this, "goal"};
  [[nodiscard]] Route route() const { return route_; }

 private:
#include "actions/2.inc"

  Route route_ = 0;
};

TEST(Manual, AnActivityFindsARoute) {
  Coupled top{"top"};
  auto& navigator = top.add<Navigator>("navigator");
  Runtime runtime{top};
  runtime.script(navigator.goal, 0s, 6);
  EXPECT_EQ(runtime.run().now, 5ms);
  EXPECT_EQ(navigator.route(), 7);
}

struct Plant final : Coupled {
  [[nodiscard]] int yield() const { return press.internals; }

  Puppet& press = add<Puppet>("press", after(1min));
};

TEST(Manual, AnActivityIsANestedSimulation) {
  const auto work = (
#include "actions/3.inc"
  );
  EXPECT_EQ(work({{}, std::nullopt}), 59);
}

TEST(Manual, AHostSimulatorGetsItsPacketsBack) {
  const std::uint64_t request_id = 7;
  std::uint64_t completed = 0;
  const auto complete = [&](std::uint64_t tag, std::int64_t /*cycle*/) { completed = tag; };
#include "networks/1.inc"
  EXPECT_EQ(completed, request_id);
}

namespace routing {
using noc::Grid, noc::Head, noc::Route, noc::Simulation;

#include "networks/2.inc"

TEST(Manual, ARoutingFunctionPlugsIn) {
  const noc::Config config = noc::built_in_mesh();
#include "networks/3.inc"
  EXPECT_GT(simulation.run_cycles(200).figures.packets, 0U);
}

}  // namespace routing

TEST(Manual, AGraphOfYourOwnIsSimulated) {
#include "topologies/1.inc"
  EXPECT_GT(simulation.run_cycles(200).figures.packets, 0U);
}

TEST(Manual, ADesignIsAnalysed) {
  const Scratch files;
  copy_file(std::filesystem::path{TACTUS_MODELS "/periodic_pair.toml"}, files.path("model.toml"));
  const std::filesystem::path earlier = std::filesystem::current_path();
  current_path(files.path(""));
#include "analysis/1.inc"
  current_path(earlier);
  EXPECT_EQ(analysis.placement.workers, 2U);
}

#include "tasks/1.inc"

namespace application {
#include "applications/1.inc"

TEST(Manual, AnApplicationHasAMainAndPrintsItsReport) {
  std::array words{std::string{"app"}, std::string{"analyze"}};
  std::array arguments{words[0].data(), words[1].data()};
  EXPECT_EQ(main(2, arguments.data()), 0);

  Coupled top{"top"};
  build(top);
  Runtime runtime{top, {.mode = Mode::predict}};
  std::ostringstream json_file;
  std::ostringstream html_file;
#include "applications/2.inc"
  EXPECT_THAT(html_file.str(), HasSubstr("Chain control: latency"));
}

TEST(Manual, ANetworkIsReported) {
  std::ostringstream json_file;
  std::ostringstream html_file;
#include "applications/3.inc"
  EXPECT_THAT(json_file.str(), HasSubstr("packet_latency"));
}

}  // namespace application

#include "statistics/1.inc"

TEST(Manual, AServerIsReplicated) {
  const auto build = [](Coupled& top) {
    top.connect(top.add<Puppet>("source", after(10ms)).out, top.add<Server>("server").in);
  };
#include "statistics/2.inc"
  EXPECT_NEAR(busy.mean, 0.1, 2 * busy.half_width);
}

#include "dynamic/1.inc"

TEST(Manual, APoolIsReplacedBetweenRuns) {
  Coupled top{"top"};
  const auto& clients = top.add<Puppet>("clients", after(1ms));
  const auto& old_pool = top.add<Pool>("old");
  top.connect(clients.out, old_pool.jobs);
  Runtime runtime{top};
#include "dynamic/2.inc"
  EXPECT_EQ(report.structure.added, 19 + 1);
  EXPECT_EQ(report.structure.removed, 6 + 7 + 1);
}

#include "cells/1.inc"

TEST(Manual, ARowOfCellsTurns) {
#include "cells/2.inc"
  EXPECT_TRUE(is_alive);
}

#include "checkpoints/1.inc"

TEST(Manual, ARunIsSavedAndRestored) {
  const Scratch files;
  const std::filesystem::path file = files.path("run.save");
  Coupled top{"top"};
  const auto& first = top.add<Averager>("averager");
  Coupled rebuilt{"top"};
  const auto& second = rebuilt.add<Averager>("averager");
  Runtime runtime{top};
#include "checkpoints/2.inc"
  runtime.run_until(100ms);
  EXPECT_EQ(second.recent, first.recent);
}

TEST(Manual, ARunIsDrawn) {
  Coupled top{"top"};
  top.add<Puppet>("clock", after(1s));
  const Options options;
  std::ostringstream dot_file;
  std::ostringstream json_file;
#include "pictures/1.inc"
  EXPECT_THAT(dot_file.str(), HasSubstr("clock"));
  EXPECT_THAT(json_file.str(), HasSubstr("clock"));
}

}  // namespace
}  // namespace tactus::test::manual
