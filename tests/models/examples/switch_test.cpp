// The two-switch network, against times worked by hand and against its own books.
#include "examples/switch/network.hpp"
#include "support/property.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using examples::Region;
using examples::SwitchNetwork;
using examples::SwitchSettings;

SwitchNetwork::Score switch_score(const SwitchSettings& settings, const Options& options = {}) {
  SwitchNetwork network{settings};
  Runtime{network, options}.run_for(10s);
  return network.score();
}

TEST(Switches, ALoneFlitTakesEightStagesAndALink) {
  EXPECT_EQ(switch_score({.flits_per_second = 1}).least_latency, 81ms);
  const auto drawn = switch_score({.flits_per_second = 5, .draws_timing = true});
  EXPECT_GE(drawn.least_latency, 72'900us);
  EXPECT_LT(drawn.least_latency, 81ms);
}

TEST(Switches, LatencyGrowsEverFasterInThePapersFirstRegion) {
  std::vector<Duration> latencies;
  for (const std::uint64_t rate : {5U, 20U, 35U}) {
    SwitchNetwork network{{.flits_per_second = rate}};
    Runtime{network}.run_for(100s);
    latencies.push_back(network.score().mean_latency);
    EXPECT_LE(1000 * network.score().lost(), network.score().injected) << rate;
  }
  EXPECT_GT(latencies[1], latencies[0]);
  EXPECT_GT(latencies[2] - latencies[1], latencies[1] - latencies[0]);
}

TEST(Switches, EachVcOfAPortCarriesAFlitInFourStages) {
  for (const std::size_t vcs : {1U, 2U}) {
    const auto score = switch_score({.flits_per_second = 2000, .vcs = vcs});
    EXPECT_NEAR(static_cast<double>(score.delivered), 250.0 * static_cast<double>(vcs), 5);
    EXPECT_GT(100 * score.lost(), 97 * score.injected);
  }
  EXPECT_GT(switch_score({.flits_per_second = 2000, .busy_ports = 4}).delivered, 1200);
}

TEST(Switches, FlowControlProtectsASwitchThatIsSlowerThanItsNeighbour) {
  Coupled top{"top"};
  const SwitchSettings busy{.flits_per_second = 500};
  auto& generator = top.add<examples::FlitGenerator>("generator", busy);
  auto& first = top.add<examples::Switch>("first", busy);
  auto& bus = top.add<examples::Bus>("bus", busy);
  auto& second = top.add<examples::Switch>("second", busy);
  auto& sink = top.add<examples::FlitSink>("sink");
  top.connect(generator.out[0], first.in[0]);
  top.connect(first.out[0], bus.in[0]);
  top.connect(bus.out[0], second.in[0]);
  top.connect(second.out[0], sink.in);
  top.connect(second.to_upstream[0], bus.from_downstream[0]);
  top.connect(bus.to_upstream[0], first.from_downstream[0]);
  Runtime runtime{top};
  for (const std::size_t vc : {0U, 1U}) {
    runtime.script(second.from_downstream[0], 0s, {vc, false});
    runtime.script(second.from_downstream[0], 2s, {vc, true});
  }
  runtime.run_until(2s);
  EXPECT_EQ(sink.delivered, 0);
  runtime.run_until(4s);
  EXPECT_GT(sink.delivered, 90);
  EXPECT_GT(first.inputs[0]->dropped, 1000);
  EXPECT_EQ(second.inputs[0]->dropped, 0);
}

RC_GTEST_PROP(Switches, AccountForEveryFlitAndNeverStall, ()) {
  const SwitchSettings settings{.flits_per_second = *rc::gen::element(30U, 300U, 3000U),
                                .vcs = *rc::gen::element(1U, 2U, 3U),
                                .busy_ports = *rc::gen::element(1U, 4U),
                                .draws_timing = *rc::gen::arbitrary<bool>(),
                                .cost = 1us * *rc::gen::element(0, 80)};
  SwitchNetwork network{settings};
  network.add<Puppet>("stall", after(97ms).wcet(1ms * *rc::gen::element(0, 3)));
  Runtime runtime{network, {.mode = Mode::predict, .seed = *rc::gen::arbitrary<std::uint64_t>()}};
  runtime.run_for(300ms);
  const auto earlier = network.score();
  runtime.run_for(700ms);
  const auto score = network.score();
  RC_ASSERT(score.delivered > earlier.delivered);
  RC_ASSERT(score.delivered + score.lost() <= score.injected);
  const std::size_t room = 2 * settings.busy_ports * ((settings.vcs * examples::buffer_size) + 1);
  RC_ASSERT(score.injected - score.delivered - score.lost() <= room);
}

TEST(Switches, ACostForEachActionGivesTheThreeRegions) {
  const auto region_at = [](std::uint64_t rate, Duration cost) {
    const SwitchSettings settings{.flits_per_second = rate, .cost = cost};
    return region_of(switch_score(settings, {.mode = Mode::predict, .workers = 1}),
                     switch_score(settings));
  };
  EXPECT_EQ(region_at(2000, 0us), Region::exact);
  EXPECT_EQ(region_at(5, 75us), Region::exact);
  EXPECT_EQ(region_at(200, 75us), Region::within_a_margin);
  EXPECT_EQ(region_at(2000, 75us), Region::unreliable);
}

}  // namespace
}  // namespace tactus::test
