// tactus::noc.
#include <sstream>
#include <tactus/noc/interconnect.hpp>
#include <tactus/noc/study.hpp>

#include "models.hpp"

namespace api {
namespace {

namespace noc = tactus::noc;

noc::Config read(const std::vector<std::string>& overrides) {
  return noc::read_config({}, overrides);
}

noc::Config small_mesh() {
  noc::Config config = noc::built_in_mesh();
  config.k = {3};
  config.sample_period = 300;
  return config;
}

TEST(Api, AConfigHasBookSimsNames) {
  const noc::Config config{
      .topology = noc::Topology::mesh,
      .k = {4, 2},
      .n = 2,
      .c = 1,
      .xr = 1,
      .yr = 1,
      .use_noc_latency = true,
      .routing_function = noc::Routing::xy_yx,
      .num_vcs = 16,
      .vc_buf_size = 8,
      .wait_for_tail_credit = false,
      .vc_allocator = {.kind = noc::Allocation::Kind::islip, .iterations = 2},
      .sw_allocator = {noc::Allocation::Kind::wavefront},
      .input_speedup = 1,
      .hold_switch_for_packet = false,
      .speculative = false,
      .spec_check_elig = true,
      .spec_check_cred = true,
      .spec_mask_by_reqs = false,
      .spec_sw_allocator = std::nullopt,
      .routing_delay = 1,
      .vc_alloc_delay = 1,
      .sw_alloc_delay = 1,
      .st_prepare_delay = 0,
      .st_final_delay = 1,
      .credit_delay = 0,
      .traffic = {.kind = noc::Traffic::Kind::hotspot, .hotspots = {3}, .rates = {}, .seed = {}},
      .perm_seed = 0,
      .packet_size = {2},
      .packet_size_rate = {1},
      .injection_rate = 0.1,
      .injection_rate_uses_flits = true,
      .injection_process = {.kind = noc::InjectionProcess::Kind::bernoulli, .parameters = {}},
      .burst_alpha = 0.5,
      .burst_beta = 0.5,
      .burst_r1 = -1,
      .seed = 0,
      .use_read_write = false,
      .write_fraction = 0.5,
      .read_request_size = 1,
      .write_request_size = 1,
      .read_reply_size = 1,
      .write_reply_size = 1,
      .read_request_begin_vc = 0,
      .read_request_end_vc = 5,
      .write_request_begin_vc = 2,
      .write_request_end_vc = 7,
      .read_reply_begin_vc = 8,
      .read_reply_end_vc = 13,
      .write_reply_begin_vc = 10,
      .write_reply_end_vc = 15,
      .sim_type = noc::SimType::latency,
      .warmup_periods = 3,
      .sample_period = 1000,
      .max_samples = 10,
      .latency_thres = 500,
      .warmup_thres = 0.05,
      .acc_warmup_thres = 0.05,
      .stopping_thres = 0.05,
      .acc_stopping_thres = 0.05,
      .include_queuing = true};
  const TemporaryFile file{
      "mesh.cfg",
      "topology = mesh; k = 4x2; routing_function = xy_yx; packet_size = 2;"
      "vc_allocator = islip(2); sw_allocator = wavefront; traffic = hotspot(3);"};
  std::vector<std::string> notes;
  EXPECT_EQ(noc::read_config(std::array{file.path},
                             std::array<std::string, 1>{"injection_rate_uses_flits=1"}, {}, &notes),
            config);
  EXPECT_DOUBLE_EQ(config.packet_rate() * config.flits_per_packet(), 0.1);
}

TEST(Api, TheNetworksEnumerationsHaveBookSimsNames) {
  const auto names = [](auto... values) { return (... + (std::string{to_string(values)} + ' ')); };
  using enum noc::Topology;
  using enum noc::Routing;
  using enum noc::Traffic::Kind;
  using enum noc::Allocation::Kind;
  using enum noc::Verdict;
  EXPECT_EQ(names(mesh, torus, cmesh, stable, saturated, deadlocked),
            "mesh torus cmesh stable saturated deadlocked ");
  EXPECT_EQ(names(dim_order, xy_yx, min_adapt, full_adapt, romm, valiant, dor_no_express,
                  xy_yx_no_express),
            "dim_order xy_yx min_adapt full_adapt romm valiant dor_no_express xy_yx_no_express ");
  EXPECT_EQ(names(uniform, transpose, bitcomp, bitrev, shuffle, tornado, neighbor, diagonal,
                  asymmetric, randperm, hotspot),
            "uniform transpose bitcomp bitrev shuffle tornado neighbor diagonal asymmetric "
            "randperm hotspot ");
  EXPECT_EQ(read({"vc_allocator=separable_input_first"}).vc_allocator.kind, separable_input_first);
  EXPECT_EQ(read({"vc_allocator=separable_output_first"}).vc_allocator.kind,
            separable_output_first);
  EXPECT_EQ(read({"vc_allocator=rr_wavefront"}).vc_allocator.kind, rr_wavefront);
  EXPECT_EQ(read({"injection_process=on_off"}).injection_process.kind,
            noc::InjectionProcess::Kind::on_off);
  EXPECT_EQ(read({"sim_type=throughput"}).sim_type, noc::SimType::throughput);
}

TEST(Api, AGridNumbersRoutersPortsAndNodes) {
  const noc::Grid grid{small_mesh()};
  EXPECT_THAT(
      (std::array{grid.dimensions(), grid.side(0), grid.routers(), grid.nodes(), grid.ports(),
                  grid.tile(), noc::Grid::port(1, true), grid.facing(2), grid.coordinate(5, 0),
                  grid.moved(5, 1, 2), grid.router_of(7), grid.port_of(7), grid.node_at(7, 4)}),
      ElementsAre(2, 3, 9, 9, 5, 1, 2, 3, 2, 8, 7, 4, 7));
  EXPECT_TRUE(!grid.wraps() && grid.leads_to_node(4));
  EXPECT_EQ(grid.neighbor(0, 2), 3U);
}

void y_first(const noc::Grid& grid, noc::Head& head, std::vector<noc::Route>& routes) {
  EXPECT_EQ(head.state++, head.hops);
  EXPECT_EQ(head.router == head.source, grid.leads_to_node(head.in_port))
      << head.in_vc << head.seed;
  EXPECT_EQ(head.type, noc::PacketType::any);
  unsigned port = grid.port_of(head.destination);
  for (const unsigned dimension : {0U, 1U}) {
    const unsigned from = grid.coordinate(head.router, dimension);
    const unsigned to = grid.coordinate(head.destination, dimension);
    if (from != to) port = noc::Grid::port(dimension, to > from);
  }
  const noc::VcMask any = head.vcs;
  routes.push_back({.port = port, .vcs = any, .priority = 0, .only_if_empty = false});
}

TEST(Api, ASimulationTakesPluginsAndGivesFigures) {
  const noc::RoutingFunction routing = y_first;
  const noc::TrafficPattern to_the_middle = [](const noc::Grid&, std::uint32_t, tactus::Random&) {
    return 4U;
  };
  std::uint64_t sent = 0;
  noc::Config config = small_mesh();
  config.injection_rate = 0.05;
  noc::Simulation simulation{
      config,
      {.workers = 2},
      noc::Setup{.plugins = noc::Plugins{.routing = routing, .traffic = to_the_middle},
                 .congestion = true,
                 .packets = {},
                 .on_packet = [&](const noc::TracedPacket&) { ++sent; },
                 .cycle_time = 1us,
                 .router_wcet = 1ns,
                 .sample_wcet = 1ns}};
  EXPECT_EQ(simulation.runtime().structure().workers, 2U);
  const noc::Result result = simulation.run_cycles(1000);
  const noc::Simulation::Progress progress = simulation.progress();
  EXPECT_EQ(progress.cycles, progress.expected_cycles);
  EXPECT_EQ(noc::missed_share(result), 0);

  const noc::Figures& it = result.figures;
  EXPECT_EQ(std::tuple(it.verdict, it.reason, it.blocked_cycle, it.cycles),
            std::tuple(noc::Verdict::stable, "", std::vector<noc::Channel>{}, 1000));
  EXPECT_NE((noc::Channel{.router = 1, .port = 2, .vc = 3}), noc::Channel{});
  EXPECT_LE(it.packets, sent);
  EXPECT_THAT((std::array{it.packet_latency, it.packet_latency_ci, it.network_latency,
                          it.network_latency_ci, it.hops, it.hops_ci, it.offered_flit_rate,
                          it.injected_flit_rate, it.accepted_flit_rate, it.accepted_flit_rate_ci,
                          it.offered_packet_rate, it.injected_packet_rate}),
              testing::Each(testing::Gt(0)));
  const noc::Percentiles& spread = it.packet_latencies;
  EXPECT_TRUE(std::ranges::is_sorted(
      std::array{spread.p50, spread.p90, spread.p99, spread.p999, spread.max}));
  EXPECT_EQ(it.flits_injected, it.flits_ejected + it.flits_in_flight);
  const noc::RouterLoad& middle = result.congestion.at(4);
  const noc::Stalls& stalls = middle.stalls;
  EXPECT_THAT((std::array{middle.utilization.at(4), middle.occupancy, middle.coverage,
                          stalls.channel + stalls.credit + stalls.crossbar}),
              testing::Each(testing::Gt(0)));

  noc::Simulation stopped{config};
  stopped.stop();
  EXPECT_EQ(stopped.run().report.stop_reason, tactus::StopReason::stopped);
}

TEST(Api, TracesAreWrittenAndRead) {
  using enum noc::PacketType;
  const std::vector<noc::TracedPacket> packets{{.cycle = 0,
                                                .source = 0,
                                                .destination = 8,
                                                .flits = 1,
                                                .waits_for = {},
                                                .type = read_request},
                                               {0, 8, 0, 4, 0, read_reply},
                                               {1, 2, 3, 4, {}, write_request},
                                               {1, 3, 2, 1, 2, write_reply}};
  std::ostringstream text;
  noc::TraceWriter writer{text};
  for (const noc::TracedPacket& packet : packets) writer.write(packet);
  writer.finish();
  const TemporaryFile file{"packets.csv", text.str()};
  noc::TraceReader reader{file.path, 9};
  for (const noc::TracedPacket& packet : packets) EXPECT_EQ(reader.next(), packet);
  EXPECT_EQ(reader.next(), std::nullopt);
}

TEST(Api, AnInterconnectCarriesAHostsPackets) {
  noc::Interconnect network{
      small_mesh(), noc::InterconnectOptions{
                        .plugins = {}, .congestion = true, .background = false, .workers = 1}};
  const noc::Packet packet{.source = 0,
                           .destination = network.grid().nodes() - 1,
                           .flits = 2,
                           .tag = 7,
                           .type = noc::PacketType::any};
  network.inject(packet);
  EXPECT_EQ(network.queued(0) + network.undelivered(), 2U);
  EXPECT_TRUE(network.advance().empty());
  const std::span<const noc::Delivery> deliveries = network.advance(99);
  ASSERT_EQ(deliveries.size(), 1U);
  const noc::Delivery& it = deliveries[0];
  EXPECT_EQ(std::tie(it.packet, it.created, it.injected, it.hops), std::tuple(packet, 0, 0, 5));
  EXPECT_LT(it.arrived, network.cycle());
  EXPECT_EQ(network.result().figures.flits_ejected, 2U);
}

TEST(Api, StudiesTakeManyRuns) {
  std::size_t runs = 0;
  const noc::Study study{.options = {.workers = 2},
                         .setup = {},
                         .cycles = 0,
                         .stop = {},
                         .on_progress = [&](std::size_t done, std::size_t) { runs = done; }};
  const std::vector<noc::Point> points = noc::sweep(small_mesh(), std::array{0.1, 0.2}, study);
  EXPECT_EQ(runs, 2U);
  EXPECT_LT(points[0].figures.accepted_flit_rate, points[1].injection_rate);
  noc::Config narrow = small_mesh();
  narrow.num_vcs = narrow.vc_buf_size = 1;
  const noc::Saturation saturation = noc::saturation_of(noc::sweep_to_saturation(narrow));
  EXPECT_TRUE(saturation.last_stable && saturation.first_unstable);

  const noc::Pacing pacing = noc::find_cycle_time(
      small_mesh(),
      {.options = {.mode = tactus::Mode::predict}, .setup = {.router_wcet = 1us}, .cycles = 50});
  EXPECT_EQ(pacing.paced.figures, pacing.logical.figures);
  EXPECT_TRUE(std::ranges::any_of(pacing.trials, [&](const noc::Pacing::Trial& trial) {
    return trial.cycle_time == pacing.cycle_time && trial.workers == 1 &&
           trial.missed_share <= noc::tolerated_misses;
  }));
}

}  // namespace
}  // namespace api
