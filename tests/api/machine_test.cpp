// tactus::machine and tactus::synthetic.
#include <sstream>
#include <tactus/machine/analysis.hpp>
#include <tactus/machine/machines.hpp>
#include <tactus/synthetic/devstone.hpp>
#include <tactus/synthetic/phold.hpp>

#include "models.hpp"

namespace api {
namespace {

namespace machine = tactus::machine;
using machine::Analysis;
using machine::Design;

Design design_with(const std::string& more = "") {
  const TemporaryFile file{"model.toml", R"(
    couplings = [{from = "pump.out", to = "tank.in", delay = "1ms", priority = "urgent"}]
    [models.pump]
    initial = "run"
    worker = 0
    states.run = {after = "4ms", deadline = "6ms", wcet = "1ms", emit = {out = "drop"}, next = "run"}
    [models.tank]
    initial = "wait"
    count = 2
    states.wait = {on = {in = "wait"}}
  )" + more};
  return machine::read_design(file.path);
}

Design design_with_outside() {
  return design_with(R"(
    [[inputs]]
    at = "1ms"
    to = "tank[1].in"
    value = "splash"
    [[sensors]]
    from = "tcp:0"
    to = "tank.in"
    line = "rain"
    [[actuators]]
    from = "pump.out"
    to = "tcp:0")");
}

TEST(Api, ADesignFollowsItsFile) {
  const Design design = design_with_outside();
  const Design::Model& pump = design.models.at(0);
  const Design::Model& tank = design.models.at(1);
  EXPECT_EQ(std::tie(pump.name, pump.worker, pump.input_wcet, pump.external_first, pump.initial,
                     pump.outputs.at(0), tank.count, tank.inputs.at(0)),
            std::tuple("pump", 0U, 0s, false, 0, "out", 2U, "in"));
  const Design::State& run = pump.states.at(0);
  EXPECT_EQ(std::tie(run.name, run.after, run.deadline, run.wcet, run.work, run.activity,
                     run.optional, run.next, run.emit.at(0).second),
            std::tuple("run", 4ms, 6ms, 1ms, 1ms, 0s, false, 0U, "drop"));
  EXPECT_EQ(tank.states.at(0).on.size(), 1U);
  const Design::Coupling& coupling = design.couplings.at(0);
  const Design::End& to = coupling.to;
  EXPECT_EQ(std::tie(coupling.from.model, to.first, to.past_last, to.port, coupling.delay,
                     coupling.priority),
            std::tuple(0, 0, 2, 0, 1ms, tactus::Priority::urgent));
  const Design::Input& input = design.inputs.at(0);
  const Design::Sensor& sensor = design.sensors.at(0);
  const Design::Actuator& actuator = design.actuators.at(0);
  EXPECT_EQ(std::tie(input.at, input.to.first, input.value, sensor.to.model, sensor.line,
                     actuator.from.model),
            std::tuple(1ms, 1, "splash", 1, "rain", 0));
  EXPECT_EQ(sensor.from, actuator.to);
  EXPECT_EQ(design.limits.peers, tactus::GatewayLimits{}.peers);
}

TEST(Api, ADesignIsPlacedAndRun) {
  const Design design = design_with_outside();
  EXPECT_THAT(machine::names_of(design), ElementsAre("pump", "tank[0]", "tank[1]"));
  EXPECT_EQ(machine::workers_named(design), 1U);
  const machine::Placement placement{.workers = 2, .worker_of = {0, 1, 1}};
  std::ostringstream text;
  machine::write_placement(text, placement, design);
  EXPECT_EQ(machine::read_placement(TemporaryFile{"placement.toml", text.str()}.path, design),
            placement);

  machine::Machines machines{design, 2};
  EXPECT_DOUBLE_EQ(machines.utilization(), 0.5);
  machines.spread_over(2);
  machines.place(placement);
  tactus::Runtime runtime{machines, {.workers = 2}};
  tactus::Gateway gateway{runtime};
  machines.script(runtime);
  EXPECT_EQ(machines.open_sensor(0, gateway), machines.open_actuator(0, gateway));
  std::string emitted;
  runtime.observe(*machines.outputs().at(0), [&](tactus::Time, machine::Value value) {
    emitted += machines.text_of(value);
    EXPECT_EQ(value.model + value.state + value.emitted, 0U);
  });
  EXPECT_EQ(runtime.run_for(10ms).messages.delivered, 5U);
  EXPECT_EQ(emitted, "dropdrop");
}

TEST(Api, AnAnalysisShowsThatADesignFits) {
  const Analysis it = machine::analyze(design_with());
  EXPECT_EQ(it.verdict, Analysis::Verdict::fits) << it.reason;
  EXPECT_TRUE(it.consistent && it.feasible && it.schedulable && it.loop.empty() &&
              it.mismatches.empty());
  EXPECT_EQ(std::tuple(it.period, it.utilization, it.optional_utilization, it.fewest),
            std::tuple(4ms, 0.25, 0, it.placement));
  EXPECT_NEAR(it.max_load.value_or(0), 2, 0.01);
  EXPECT_EQ(it.sequence.size(), it.steps);
  EXPECT_LE(it.steps, std::min(Analysis::max_listed, Analysis::max_changes));
  const Analysis::Step& step = it.sequence.at(0);
  EXPECT_EQ(std::tuple(step.time, step.entered.at(0)),
            std::tuple(it.lead_in, Analysis::Place{.model = 0, .state = "run"}));
  const Analysis::Wait& wait = it.waits.at(0);
  EXPECT_EQ(std::tie(it.names.at(wait.place.model), wait.port, wait.from, wait.sojourn),
            std::tuple("tank[0]", "in", 0s, 5ms));
  const Analysis::State& run = it.states.at(0);
  EXPECT_EQ(std::tie(run.model, run.name, run.optional, run.own_slack, run.missed, run.discarded,
                     run.worst_response, run.worst_blocking),
            std::tuple("pump", "run", false, 1ms, 0, 0, 1ms, 0s));
  EXPECT_GT(run.released, 0U);
}

TEST(Api, AnAnalysisGivesAWitness) {
  const Analysis analysis = machine::analyze(
      design_with(), machine::Question{.load = 3, .options = {}, .placement = {{1, {0, 0, 0}}}});
  const Analysis::Witness it = analysis.witness.value_or(Analysis::Witness{});
  const Analysis::Witness::Share& share = it.shares.at(0);
  EXPECT_EQ(
      std::tuple(it.place, it.worker, it.to - it.from, it.demand, it.short_by(), share.demand),
      std::tuple(share.place, 0, 2ms, 3ms, 1ms, 3ms));

  const auto names = [](auto... values) { return (... + (std::string{to_string(values)} + ' ')); };
  using enum Analysis::Verdict;
  using enum Analysis::Witness::Kind;
  EXPECT_EQ(std::pair(analysis.verdict, it.kind), std::pair(infeasible, computation));
  EXPECT_EQ(names(fits, illegitimate, inconsistent, infeasible, unschedulable, undecided),
            "fits illegitimate inconsistent infeasible unschedulable undecided ");
  EXPECT_EQ(names(activity, computation, period), "activity computation period ");
}

TEST(Api, TheStandardBenchmarksRun) {
  using tactus::synthetic::Devstone, tactus::synthetic::Phold;
  for (const auto type :
       {Devstone::Type::li, Devstone::Type::hi, Devstone::Type::ho, Devstone::Type::homod}) {
    Devstone devstone{type, 1, 1};
    tactus::Runtime{devstone}.run();
    EXPECT_EQ(devstone.counts(),
              (Devstone::Counts{.atomics = 1, .internals = 1, .externals = 1, .events = 1}));
  }
  Phold phold{Phold::Shape{
      .models = 20, .events = 1, .peers = 2, .mean_hold = 10us, .lookahead = 1us, .seed = 0}};
  const tactus::Report report = tactus::Runtime{phold, {.workers = 2}}.run_for(1ms);
  const Phold::Counts counts = phold.counts();
  EXPECT_EQ(counts.hops, report.messages.delivered);
  EXPECT_EQ(counts.held + report.messages.pending, 20U);
  EXPECT_NE(counts.checksum, 0U);
}

}  // namespace
}  // namespace api
