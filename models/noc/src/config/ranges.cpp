// The values that each setting can take, whatever the others are.
#include <algorithm>

#include "config/classes.hpp"
#include "config/findings.hpp"

namespace tactus::noc {
namespace {

constexpr int max_concentration = 64;
constexpr int max_delay = 10'000;
constexpr int max_count = 1'000'000'000;
constexpr int max_runs = 10'000;

struct WholeRange {
  std::string_view name;
  std::vector<int> values;
  int least;
  int most;
};

/// Of a config of one class.
std::vector<WholeRange> whole_ranges_of(const Config& config) {
  const auto counts_of = [](const Allocation& it) { return std::vector{it.iterations, it.groups}; };
  const int last_subnet = std::clamp(config.subnets, 1, max_subnets) - 1;
  // Files name subnets that they do not have, for replies that they do not have or with one subnet.
  const auto subnet = [&](int number) {
    return config.use_read_write && last_subnet > 0 ? number : std::clamp(number, 0, last_subnet);
  };
  return {
      {"k", config.k, 1, max_k},
      {"n", {config.n}, 1, 20},
      {"c", {config.c}, 1, max_concentration},
      {"x", {config.x}, config.topology == Topology::flatfly ? 1 : -max_count, max_count},
      {"num_vcs", {config.num_vcs}, 1, max_vcs},
      {"vc_buf_size", {config.vc_buf_size}, 1, 65535},
      {"vc_allocator", counts_of(config.vc_allocator), 1, max_lanes},
      {"sw_allocator", counts_of(config.sw_allocator), 1, max_lanes},
      {"spec_sw_allocator", counts_of(config.spec_sw_allocator.value_or(Allocation{})), 1,
       max_lanes},
      {"input_speedup", {config.input_speedup}, 1, max_vcs},
      {"routing_delay", {config.routing_delay}, 0, max_delay},
      {"vc_alloc_delay", {config.vc_alloc_delay}, 1, max_delay},
      {"sw_alloc_delay", {config.sw_alloc_delay}, 1, max_delay},
      {"st_prepare_delay", {config.st_prepare_delay}, 0, max_delay},
      {"st_final_delay", {config.st_final_delay}, 0, max_delay},
      {"credit_delay", {config.credit_delay}, 0, max_delay},
      {"traffic", config.traffic.rates, 0, max_count},
      {"packet_size", config.packet_size, 1, max_flits},
      {"packet_size_rate", config.packet_size_rate, 0, max_count},
      {"read_request_size", {config.read_request_size}, 1, max_flits},
      {"write_request_size", {config.write_request_size}, 1, max_flits},
      {"read_reply_size", {config.read_reply_size}, 1, max_flits},
      {"write_reply_size", {config.write_reply_size}, 1, max_flits},
      {"warmup_periods", {config.warmup_periods}, 0, max_count},
      {"sample_period", {config.sample_period}, 1, max_count},
      {"max_samples", {config.max_samples}, 1, max_count},
      {"traffic", config.traffic.parameters,
       config.traffic.kind == Traffic::Kind::background ? 0 : 1, max_count},
      {"link_failures", {config.link_failures}, 0, max_count},
      {"subnets", {config.subnets}, 1, max_subnets},
      {"read_request_subnet", {subnet(config.read_request_subnet)}, 0, last_subnet},
      {"write_request_subnet", {subnet(config.write_request_subnet)}, 0, last_subnet},
      {"read_reply_subnet", {subnet(config.read_reply_subnet)}, 0, last_subnet},
      {"write_reply_subnet", {subnet(config.write_reply_subnet)}, 0, last_subnet},
      {"output_speedup", {config.output_speedup}, 1, max_speedup},
      {"output_buffer_size", {config.output_buffer_size}, -1, max_count},
      {"buf_size", {config.buf_size}, -1, max_count},
      {"private_bufs", {config.private_bufs}, -1, max_vcs},
      {"private_buf_size", config.private_buf_size, -1, max_flits},
      {"private_buf_start_vc", config.private_buf_start_vc, -1, max_vcs - 1},
      {"private_buf_end_vc", config.private_buf_end_vc, -1, max_vcs - 1},
      {"max_held_slots", {config.max_held_slots}, -1, max_count},
      {"feedback_aging_scale", {config.feedback_aging_scale}, 0, 16},
      {"feedback_offset", {config.feedback_offset}, -max_flits, max_flits},
      {"sim_count", {config.sim_count}, 1, max_runs},
      {"batch_size", {config.batch_size}, config.sim_type == SimType::batch ? 1 : 0, max_count},
      {"batch_count", {config.batch_count}, config.sim_type == SimType::batch ? 1 : 0, max_runs},

  };
}

}  // namespace

std::vector<Violation> find_out_of_range(const Config& config) {
  if (config.classes() > max_classes)
    return {violation({"classes"}, "classes takes 1 to {}, not {}", max_classes, config.classes())};

  std::vector<Violation> found;
  const auto check = [&found](std::string_view name, auto value, auto least, auto most) {
    const auto is_named = [name](const Violation& it) { return it.settings.front() == name; };
    if ((value >= least && value <= most) || std::ranges::any_of(found, is_named)) return;
    found.push_back(violation({name}, "{} takes {} to {}, not {}", name, least, most, value));
  };
  for (const Config& alone : classes_in(config)) {
    for (const auto& [name, values, least, most] : whole_ranges_of(alone)) {
      if (values.empty() && name != "traffic")
        found.push_back(violation({name}, "{} needs a value", name));
      for (const int value : values) check(name, value, least, most);
    }
  }
  check("internal_speedup", config.internal_speedup, 1, max_speedup);
  for (const auto& [name, energy] : {std::pair{"buffer_write_energy", config.buffer_write_energy},
                                     {"buffer_read_energy", config.buffer_read_energy},
                                     {"crossbar_energy", config.crossbar_energy},
                                     {"link_energy", config.link_energy},
                                     {"link_cycle_energy", config.link_cycle_energy},
                                     {"node_link_energy", config.node_link_energy}})
    check(name, energy, 0, max_count);
  return found;
}

}  // namespace tactus::noc
