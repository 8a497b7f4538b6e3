// Whatever the network and its load, nothing is lost, repeated, reordered or stuck.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <map>

#include "models/noc/mesh.hpp"
#include "network/router_network.hpp"
#include "support/property.hpp"

namespace tactus::test {
namespace {

std::string random_shape(const std::string& routing) {
  if (routing.ends_with("express"))
    return fmt::format("topology=cmesh c=4 k={}x{}", from_to(1, 3), from_to(2, 3));
  const std::string topology = routing == "dor" ? one_of("mesh", "torus") : "mesh";
  const int n = from_to(1, 3);
  std::vector<int> sides(static_cast<std::size_t>(n));
  for (int& side : sides) side = from_to(1, n == 3 ? 3 : 5);
  return fmt::format("topology={} n={} k={} c={}", topology, n, fmt::join(sides, "x"),
                     from_to(0, 3) == 0 ? 2 : 1);
}

/// Half of them are at full load.
noc::Config random_config(const std::string& routing) {
  const auto allocator = [] {
    return one_of("separable_input_first", "separable_output_first", "islip", "islip(3)",
                  "wavefront", "rr_wavefront");
  };
  noc::Config config = mesh(fmt::format(
      "{} routing_function={} traffic={} vc_allocator={} sw_allocator={} spec_sw_allocator={} "
      "injection_rate_uses_flits=0",
      random_shape(routing), routing,
      one_of("uniform", "uniform", "tornado", "neighbor", "diagonal", "randperm", "hotspot"),
      allocator(), allocator(), one_of("prio", "islip")));
  const bool is_torus = config.topology == noc::Topology::torus;
  config.num_vcs = is_torus ? *rc::gen::element(2, 4, 16)
                            : *rc::gen::element(routing == "dor" ? 1 : 2, 2, 3, 64);
  config.vc_buf_size = from_to(1, 6);
  for (bool* flag :
       {&config.wait_for_tail_credit, &config.speculative, &config.hold_switch_for_packet,
        &config.spec_check_elig, &config.spec_check_cred, &config.spec_mask_by_reqs})
    *flag = from_to(0, 1) == 1;
  config.input_speedup = from_to(1, 3);
  config.routing_delay = from_to(0, 2);
  config.vc_alloc_delay = from_to(1, 3);
  config.sw_alloc_delay = from_to(1, 2);
  config.st_final_delay = from_to(0, 3);
  config.credit_delay = from_to(0, 2);
  config.packet_size = {from_to(1, 6), from_to(1, 9)};
  config.injection_rate = from_to(0, 1) == 1 ? 1 : from_to(1, 10) / 40.0;
  if (config.injection_rate < 1 && from_to(0, 1) == 1)
    config.injection_process.kind = noc::InjectionProcess::Kind::on_off;
  config.use_read_write = from_to(0, 3) == 0;
  config.read_reply_size = 5;
  if (config.use_read_write) config.num_vcs = 4;
  return config;
}

/// Follows each packet's flits into the network and out of it.
class FlitAudit {
 public:
  FlitAudit(const noc::RouterNetwork& network, Runtime& runtime) {
    const noc::Grid& grid = network.parameters().grid;
    for (std::uint32_t node = 0; node < grid.nodes(); ++node) {
      runtime.observe(network.terminals()[node]->ports(0).flits_out,
                      [this](Time, const noc::Flit& flit) { count(entered_, flit); });
      runtime.observe(network.routers(0)[grid.router_of(node)]->flits_out[grid.port_of(node)],
                      [this](Time, const noc::Flit& flit) { count(left_, flit); });
    }
  }

  void check() const {
    RC_ASSERT(out_of_order_ == 0);
    RC_ASSERT(entered_ == left_);
  }

 private:
  using Counts = std::map<std::pair<std::uint32_t, std::uint32_t>, int>;

  void count(Counts& counts, const noc::Flit& flit) {
    if (flit.sequence != counts[{flit.source, flit.injected}]++) ++out_of_order_;
  }

  Counts entered_;
  Counts left_;
  int out_of_order_ = 0;
};

/// Loads a network, lets it drain, and checks that every flit arrived and every credit came back.
Report expect_sound(const noc::Config& config, const Options& options) {
  noc::RouterNetwork network{config, {.congestion = true, .cycle_time = 1us}, options};
  // Holds up one worker now and then, in predict mode.
  add_on(1, network, "hog", after(50us).wcet(20us)).on_internal = [&network] {
    return network.orders().generate ? after(50us).wcet(20us) : passive();
  };
  Runtime runtime{network, options};
  const auto audit = std::make_unique<FlitAudit>(network, runtime);
  runtime.run_for(120us);
  RC_ASSERT(network.find_deadlock().channels == 0U);
  network.orders().generate = false;
  Report report = runtime.run();

  audit->check();
  const noc::Tally tally = network.read(0).front().tally;
  RC_ASSERT(tally.flits_ejected == tally.flits_injected);
  RC_ASSERT(tally.all.packets == tally.packets_created * (config.use_read_write ? 2 : 1));
  const auto expect_all_back = [&](const noc::OutputVcs& outputs, unsigned ports) {
    for (unsigned port = 0; port < ports; ++port)
      RC_ASSERT(outputs.free(port) == network.parameters().all_vcs);
    for (noc::Lane lane = 0; lane < network.parameters().lane(ports, 0); ++lane) {
      RC_ASSERT(static_cast<int>(outputs.credits(lane)) == config.vc_buf_size);
    }
  };
  for (const noc::Router* router : network.routers(0))
    expect_all_back(router->outputs(), network.parameters().grid.ports());
  for (noc::Terminal* terminal : network.terminals()) expect_all_back(terminal->outputs(0), 1);
  return report;
}

class Soundness : public testing::TestWithParam<std::string> {};

TEST_P(Soundness, EachFlitArrivesOnceAndInOrderAndEachCreditComesBack) {
  EXPECT_TRUE(rc::check([] { expect_sound(random_config(GetParam()), {.workers = 1}); }));
}

TEST_P(Soundness, ResultsDoNotDependOnTheWorkersOrOnBeingWatched) {
  EXPECT_TRUE(rc::check([] {
    const noc::Config config = random_config(GetParam());
    const auto run = [&config](const Options& options, bool congestion) {
      return noc::Simulation{
          config, options, {.congestion = congestion, .kernel = noc::Kernel::scalar}}
          .run_cycles(100);
    };
    const noc::Result alone = run({.workers = 1}, true);
    const noc::Result shared =
        run({.mode = *rc::gen::element(Mode::logical, Mode::logical, Mode::predict),
             .workers = *rc::gen::element(2U, 3U, 8U),
             .window = infinity},
            true);
    RC_ASSERT(shared.figures == alone.figures);
    RC_ASSERT(shared.congestion == alone.congestion);
    RC_ASSERT(run({.workers = 1}, false).figures == alone.figures);
  }));
}

TEST_P(Soundness, ALongFullLoadOnTheFewestChannelsDoesNotDeadlock) {
  const std::string shape = GetParam().ends_with("express") ? "topology=cmesh c=4 k=4" : "k=6";
  for (const char* buffers : {"vc_buf_size=2 packet_size=7", "vc_buf_size=8 packet_size={{1,3}}"}) {
    const noc::Config config = mesh(fmt::format(
        "{} routing_function={} num_vcs=2 injection_rate=1 {}", shape, GetParam(), buffers));
    EXPECT_EQ((noc::Simulation{config, {.workers = 1}}.run_cycles(8000).figures.verdict),
              noc::Verdict::saturated);
  }
}

INSTANTIATE_TEST_SUITE_P(ForEachRouting, Soundness,
                         testing::Values("dor", "xy_yx", "min_adapt", "full_adapt", "romm",
                                         "valiant", "dor_no_express", "xy_yx_no_express"));

TEST(Network, LosesNoFlitOrCreditEvenWhenMessagesAreLate) {
  std::uint64_t late = 0;
  EXPECT_TRUE(rc::check([&late] {
    const noc::Config config = random_config(one_of("dor", "full_adapt", "valiant"));
    late +=
        expect_sound(config, {.mode = Mode::predict, .workers = 3, .window = 2us}).messages.late;
  }));
  EXPECT_GT(late, 1000);
}

}  // namespace
}  // namespace tactus::test
