// What the vector kernel can serve, and on how many tiles and with which instructions.
#include "network/kernel_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <tactus/error.hpp>
#include <tactus/host.hpp>

#include "config/shape.hpp"
#include "network/router_network.hpp"
#include "network/tile_network.hpp"
#include "router/options.hpp"
#include "routing/routing.hpp"

namespace tactus::noc {
namespace {

/// With fewer, a tile's cycle is shorter than telling its neighbours of it.
constexpr std::uint32_t routers_worth_a_worker = 512;

void check(const Config& config, const Setup& setup) {
  if (const auto violation = find_violation(config, setup.plugins))
    throw SetupError{violation->message};
  if ((setup.packets.empty() ? 0 : 1) + (setup.netrace.file.empty() ? 0 : 1) +
          (setup.collective ? 1 : 0) >
      1)
    throw SetupError{"only one of a trace, a netrace file and a collective can be played"};
  if (setup.paths && !setup.on_arrival) throw SetupError{"Setup::paths needs on_arrival"};
  if (setup.cycle_time <= Duration{} || setup.cycle_time > std::chrono::hours{1})
    throw SetupError{"the cycle time must be from 1ns to an hour, but is " +
                     to_string(setup.cycle_time)};
}

/// Why tiles cannot simulate such routers, or nothing.
std::string obstacle_in(const Config& config) {
  if (!is_grid(config.topology))
    return fmt::format("tiles do not have topology = {}", to_string(config.topology));
  if (has_express_links(config)) return "tiles have no express links";
  const Routing routing = config.routing_function;
  if (routing != Routing::dim_order && routing != Routing::dor_no_express && !is_xy_yx(routing))
    return fmt::format("tiles do not have routing_function = {}", to_string(routing));
  if (config.link_failures > 0) return "tiles have no link_failures";
  if (config.subnets > 1) return "tiles have one subnet";
  if (config.classes() > 1) return "tiles have one class of traffic";
  if (config.sim_type == SimType::batch) return "tiles do not have sim_type = batch";
  if (const std::string_view option = router_option_in(config); !option.empty())
    return fmt::format("tiles do not have {}", option);
  if (std::max(config.vc_allocator.kind, config.sw_allocator.kind) >= Allocation::Kind::wavefront)
    return "tiles have no wavefront allocator";
  if (config.speculative) return "tiles do not have speculative = 1";
  if (config.hold_switch_for_packet) return "tiles do not have hold_switch_for_packet = 1";
  if (std::cmp_greater(config.num_vcs, max_tile_vcs))
    return fmt::format("tiles have up to {} virtual channels, and num_vcs = {}", max_tile_vcs,
                       config.num_vcs);
  if (const unsigned ports = Grid{config}.ports(); ports > max_tile_ports)
    return fmt::format("tiles have routers of up to {} ports, and these have {}", max_tile_ports,
                       ports);
  for (const auto& [name, delay] : {std::pair{"sw_alloc_delay", config.sw_alloc_delay},
                                    {"st_prepare_delay", config.st_prepare_delay},
                                    {"st_final_delay", config.st_final_delay},
                                    {"credit_delay", config.credit_delay}}) {
    if (delay > max_tile_delay)
      return fmt::format("tiles have a {} of up to {}, and it is {}", name, max_tile_delay, delay);
  }
  return {};
}

std::string obstacle_in(const Setup& setup) {
  const Plugins& plugins = setup.plugins;
  if (plugins.routing || plugins.traffic || plugins.graph || plugins.graph_routing ||
      plugins.graph_traffic)
    return "a plug-in needs a model for each router";
  if (setup.paths) return "the packets' paths need a model for each router";
  if (setup.router_wcet > Duration{} || setup.sample_wcet > Duration{})
    return "a router's declared costs need a model for each router";
  return {};
}

unsigned tiles_wanted(std::uint32_t routers, unsigned ranks, const Setup& setup,
                      const Options& options) {
  if (options.mode == Mode::predict && options.predicted_ranks > 1)
    return std::min(std::max(options.workers, 1U) * options.predicted_ranks, max_workers);
  if (options.workers > 0) return std::min(options.workers, max_workers);
  if (!options.cpus.empty() && options.cluster == nullptr)
    return std::min(static_cast<unsigned>(options.cpus.size()), max_workers);
  // A prediction must not depend on the host, and a trace keeps all its workers in step.
  if (options.mode == Mode::predict || setup.has_workload()) return 1;

  const unsigned worthwhile = routers / routers_worth_a_worker;
  if (worthwhile <= 1) return 1;
  const unsigned cores = describe_host().usable_cores();
  return std::min({worthwhile, cores, std::max(max_workers / ranks, 1U)});
}

/// Without a name, the widest vectors, or the narrowest that hold a whole tile, since unused bits
/// take room in the cache.
Pipeline pipeline_for(std::string_view name, std::uint32_t tile_routers) {
  const std::vector<Pipeline> pipelines = supported_pipelines();
  if (name.empty()) {
    const Pipeline* best = &pipelines.front();
    for (const Pipeline& pipeline : pipelines) {
      if (pipeline.plane_words > 1 && pipeline.plane_words * word_bits >= tile_routers)
        best = &pipeline;
    }
    return *best;
  }
  const auto lower = [](unsigned char letter) { return std::tolower(letter); };
  for (const Pipeline& pipeline : pipelines) {
    if (std::ranges::equal(pipeline.instructions, name, {}, lower, lower)) return pipeline;
  }
  throw SetupError{
      fmt::format("the instructions \"{}\" cannot be had on this processor, which has {}", name,
                  fmt::join(instruction_sets(), ", "))};
}

Pipeline pipeline_with(unsigned plane_words) {
  for (const Pipeline& pipeline : supported_pipelines()) {
    if (pipeline.plane_words == plane_words) return pipeline;
  }
  throw SetupError{
      fmt::format("the checkpoint needs vectors of {} bits, which this processor does not have",
                  plane_words * word_bits)};
}

struct KernelPlan {
  KernelChoice kernel;
  std::optional<Pipeline> pipeline{};
  unsigned tiles_per_rank = 0;
};

/// Tiles are the faster wherever they can serve, from one packet in flight up. Only a nearly idle
/// network whose delays are tens of cycles is quicker on routers, which sleep through them.
KernelPlan plan_kernel(const Config& config, const Setup& setup, const Options& options) {
  check(config, setup);
  if (!setup.instructions.empty()) pipeline_for(setup.instructions, 0);  // Or it is refused.
  std::string reason = setup.kernel == Kernel::scalar ? "it was asked for" : obstacle_in(setup);
  if (reason.empty()) reason = obstacle_in(config);
  if (!reason.empty() && setup.kernel == Kernel::vector)
    throw SetupError{"the vector kernel cannot serve, since " + reason};
  if (!reason.empty()) return {{Kernel::scalar, {}, reason}};

  const unsigned ranks = options.cluster != nullptr ? options.cluster->ranks() : 1;
  const std::uint32_t routers = Grid{config}.routers();
  unsigned tiles = tiles_wanted(routers / ranks, ranks, setup, options);
  if (ranks > 1) tiles = std::ranges::min(options.cluster->gather(tiles));
  const Pipeline pipeline = pipeline_for(setup.instructions, ((routers - 1) / (ranks * tiles)) + 1);
  return {{Kernel::vector, std::string{pipeline.instructions}}, pipeline, tiles};
}

}  // namespace

KernelChoice kernel_for(const Config& config, const Setup& setup, const Options& options) {
  return plan_kernel(config, setup, options).kernel;
}

ChosenNetwork build_network(const Config& config, const Setup& setup, const Options& options,
                            const std::optional<TileLayout>& layout) {
  auto [kernel, pipeline, tiles] = plan_kernel(config, setup, options);
  if (!pipeline) return {std::make_unique<RouterNetwork>(config, setup, options), kernel};
  if (layout) {
    tiles = std::clamp(layout->tiles, 1U, max_workers);
    if (pipeline->plane_words != layout->plane_words) pipeline = pipeline_with(layout->plane_words);
    kernel.instructions = pipeline->instructions;
  }
  return {std::make_unique<TileNetwork>(config, setup, options, *pipeline, tiles), kernel,
          TileLayout{tiles, pipeline->plane_words}};
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Pipeline& pipeline : supported_pipelines()) names.emplace_back(pipeline.instructions);
  return names;
}

std::string_view to_string(Kernel kernel) {
  switch (kernel) {
    case Kernel::automatic: return "auto";
    case Kernel::scalar: return "scalar";
    case Kernel::vector: return "vector";
  }
  return {};
}

}  // namespace tactus::noc
