// The rest of BookSim's settings, workloads, statistics and energy.
#include <tactus/noc/simulation.hpp>

#include "models.hpp"

namespace api {
namespace {

TEST(ApiNetwork, TheRestOfTheRouterHasBookSimsNames) {
  namespace noc = tactus::noc;
  const noc::Config config{
      .vc_allocator = {noc::Allocation::Kind::separable_input_first, 1,
                       noc::Allocation::Arbiter::matrix, 2},
      .sw_allocator = {noc::Allocation::Kind::pim},
      .traffic = {.kind = noc::Traffic::Kind::background, .parameters = {3}},
      .sim_type = noc::SimType::batch,
      .link_failures = 1,
      .subnets = 2,
      .internal_speedup = 1.5,
      .output_speedup = 2,
      .priority = noc::PriorityRule::by_class,
      .buf_size = 20,
      .buffer_policy = noc::BufferPolicy::shared,
      .other_classes = {noc::TrafficClass{.injection_rate = 0.2, .class_priority = 1}},
      .sim_count = 2,
      .batch_size = 5,
      .link_energy = 2};
  const TemporaryFile file{
      "rest.cfg",
      "vc_allocator = separable_input_first(tree(2,matrix)); sw_allocator = pim; sim_type = batch;"
      "traffic = {background(3),uniform}; link_failures = 1; subnets = 2; internal_speedup = 1.5;"
      "output_speedup = 2; priority = class; buf_size = 20; buffer_policy = shared; classes = 2;"
      "injection_rate = {0.1,0.2}; class_priority = {0,1}; sim_count = 2; batch_size = 5; "
      "link_energy = 2;"};
  EXPECT_EQ(noc::read_config(std::array{file.path}, {}), config);
  EXPECT_EQ(config.of_class(config.classes() - 1).class_priority, 1);
  EXPECT_THROW(std::ignore = noc::read_config({}, std::array<std::string, 2>{"a=1", "b=1"}),
               noc::ConfigError);
  EXPECT_FALSE(noc::is_netrace(file.path));

  const noc::Result result = noc::Simulation{config, {.workers = 1}, {.statistics = true}}.run();
  const noc::Run& run = result.runs.at(1);
  const noc::Statistics& statistics = run.statistics.at(0);
  EXPECT_FALSE(run.was_abandoned);
  EXPECT_EQ(statistics.hops.count, run.classes.at(0).packets);
  EXPECT_EQ(statistics.nodes.at(3).accepted_flits, 0U);
  EXPECT_GE(statistics.packet_latency.mean(), statistics.flit_latency.min);
  EXPECT_EQ(result.classes.size(), 2U);
  const noc::Energy energy = result.energy.value_or(noc::Energy{});
  EXPECT_GT(energy.link_traversals, 0U);
  EXPECT_EQ(energy.picojoules, 2 * static_cast<double>(energy.link_traversals));
}

TEST(ApiNetwork, ACollectiveIsTimedAndItsPacketsAreLogged) {
  namespace noc = tactus::noc;
  noc::ArrivedPacket last;
  const noc::Setup setup{
      .netrace = {.file = {}, .region = {}, .dependencies = true},
      .collective =
          noc::Collective{.kind = noc::Collective::Kind::broadcast, .flits = 1, .root = 1},
      .on_arrival = [&last](const noc::ArrivedPacket& packet) { last = packet; },
      .paths = true};
  noc::Config pair = noc::built_in_mesh();
  pair.k = {2, 1};
  const noc::Figures figures = noc::Simulation{pair, {}, setup}.run().figures;
  EXPECT_TRUE(setup.has_workload());
  EXPECT_EQ(figures.time_to_finish, last.arrived + 1);
  EXPECT_EQ(last, (noc::ArrivedPacket{.number = 0,
                                      .source = 1,
                                      .destination = 0,
                                      .flits = 1,
                                      .type = noc::PacketType::any,
                                      .traffic_class = 0,
                                      .subnet = 0,
                                      .created = 0,
                                      .injected = 0,
                                      .arrived = last.arrived,
                                      .hops = 2,
                                      .path = {1, 0}}));
}

}  // namespace
}  // namespace api
