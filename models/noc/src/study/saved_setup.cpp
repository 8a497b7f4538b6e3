// The lists of settings are part of the checkpoint's format. What only shapes the output, such as
// an energy, is in none of them.
#include "study/saved_setup.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

namespace tactus::noc {
namespace {

/// Those that the network's state depends on.
template <class Visit>
void for_each_network_setting(Visit visit) {
  visit("topology", &Config::topology);
  visit("k", &Config::k);
  visit("n", &Config::n);
  visit("c", &Config::c);
  visit("xr", &Config::xr);
  visit("yr", &Config::yr);
  visit("use_noc_latency", &Config::use_noc_latency);
  visit("routing_function", &Config::routing_function);
  visit("num_vcs", &Config::num_vcs);
  visit("vc_buf_size", &Config::vc_buf_size);
  visit("wait_for_tail_credit", &Config::wait_for_tail_credit);
  visit("vc_allocator", &Config::vc_allocator);
  visit("sw_allocator", &Config::sw_allocator);
  visit("input_speedup", &Config::input_speedup);
  visit("hold_switch_for_packet", &Config::hold_switch_for_packet);
  visit("speculative", &Config::speculative);
  visit("spec_check_elig", &Config::spec_check_elig);
  visit("spec_check_cred", &Config::spec_check_cred);
  visit("spec_mask_by_reqs", &Config::spec_mask_by_reqs);
  visit("spec_sw_allocator", &Config::spec_sw_allocator);
  visit("routing_delay", &Config::routing_delay);
  visit("vc_alloc_delay", &Config::vc_alloc_delay);
  visit("sw_alloc_delay", &Config::sw_alloc_delay);
  visit("st_prepare_delay", &Config::st_prepare_delay);
  visit("st_final_delay", &Config::st_final_delay);
  visit("credit_delay", &Config::credit_delay);
  visit("injection_process", &Config::injection_process);
  visit("burst_alpha", &Config::burst_alpha);
  visit("burst_beta", &Config::burst_beta);
  visit("burst_r1", &Config::burst_r1);
  visit("use_read_write", &Config::use_read_write);
  visit("read_request_size", &Config::read_request_size);
  visit("write_request_size", &Config::write_request_size);
  visit("read_reply_size", &Config::read_reply_size);
  visit("write_reply_size", &Config::write_reply_size);
  visit("read_request_begin_vc", &Config::read_request_begin_vc);
  visit("read_request_end_vc", &Config::read_request_end_vc);
  visit("write_request_begin_vc", &Config::write_request_begin_vc);
  visit("write_request_end_vc", &Config::write_request_end_vc);
  visit("read_reply_begin_vc", &Config::read_reply_begin_vc);
  visit("read_reply_end_vc", &Config::read_reply_end_vc);
  visit("write_reply_begin_vc", &Config::write_reply_begin_vc);
  visit("write_reply_end_vc", &Config::write_reply_end_vc);
  visit("sim_type", &Config::sim_type);
  visit("include_queuing", &Config::include_queuing);
  visit("x", &Config::x);
  visit("link_failures", &Config::link_failures);
  visit("fail_seed", &Config::fail_seed);
  visit("subnets", &Config::subnets);
  visit("read_request_subnet", &Config::read_request_subnet);
  visit("write_request_subnet", &Config::write_request_subnet);
  visit("read_reply_subnet", &Config::read_reply_subnet);
  visit("write_reply_subnet", &Config::write_reply_subnet);
  visit("internal_speedup", &Config::internal_speedup);
  visit("output_speedup", &Config::output_speedup);
  visit("output_buffer_size", &Config::output_buffer_size);
  visit("vc_busy_when_full", &Config::vc_busy_when_full);
  visit("vc_prioritize_empty", &Config::vc_prioritize_empty);
  visit("vc_shuffle_requests", &Config::vc_shuffle_requests);
  visit("priority", &Config::priority);
  visit("vc_priority_donation", &Config::vc_priority_donation);
  visit("buf_size", &Config::buf_size);
  visit("buffer_policy", &Config::buffer_policy);
  visit("private_bufs", &Config::private_bufs);
  visit("private_buf_size", &Config::private_buf_size);
  visit("private_buf_start_vc", &Config::private_buf_start_vc);
  visit("private_buf_end_vc", &Config::private_buf_end_vc);
  visit("max_held_slots", &Config::max_held_slots);
  visit("feedback_aging_scale", &Config::feedback_aging_scale);
  visit("feedback_offset", &Config::feedback_offset);
  visit("class_priority", &Config::class_priority);
  visit("measure_stats", &Config::measure_stats);
  visit("classes", &Config::other_classes);
  visit("batch_size", &Config::batch_size);
  visit("max_outstanding_requests", &Config::max_outstanding_requests);
  visit("pair_stats", &Config::pair_stats);
}

template <class Visit>
void for_each_traffic_setting(Visit visit) {
  visit("traffic", &Config::traffic);
  visit("perm_seed", &Config::perm_seed);
  visit("packet_size", &Config::packet_size);
  visit("packet_size_rate", &Config::packet_size_rate);
  visit("injection_rate", &Config::injection_rate);
  visit("injection_rate_uses_flits", &Config::injection_rate_uses_flits);
  visit("write_fraction", &Config::write_fraction);
}

template <class Visit>
void for_each_experiment_setting(Visit visit) {
  visit("seed", &Config::seed);
  visit("warmup_periods", &Config::warmup_periods);
  visit("sample_period", &Config::sample_period);
  visit("max_samples", &Config::max_samples);
  visit("latency_thres", &Config::latency_thres);
  visit("warmup_thres", &Config::warmup_thres);
  visit("acc_warmup_thres", &Config::acc_warmup_thres);
  visit("stopping_thres", &Config::stopping_thres);
  visit("acc_stopping_thres", &Config::acc_stopping_thres);
}

template <class Value>
void transfer_setting(Archive& archive, Value& value) {
  if constexpr (std::same_as<Value, Traffic>) {
    archive(value.kind, value.hotspots, value.rates, value.seed, value.parameters);
  } else if constexpr (std::same_as<Value, InjectionProcess>) {
    archive(value.kind, value.parameters);
  } else if constexpr (std::same_as<Value, std::vector<TrafficClass>>) {
    value.resize(archive.count(value.size()));
    for (TrafficClass& it : value) {
      transfer_setting(archive, it.traffic);
      transfer_setting(archive, it.injection_process);
      archive(it.packet_size, it.packet_size_rate, it.injection_rate, it.use_read_write,
              it.write_fraction, it.read_request_size, it.write_request_size, it.read_reply_size,
              it.write_reply_size, it.latency_thres, it.warmup_thres, it.acc_warmup_thres,
              it.stopping_thres, it.acc_stopping_thres, it.class_priority, it.measure_stats);
    }
  } else {
    archive(value);
  }
}

}  // namespace

void SavedSetup::checkpoint(Archive& archive) {
  constexpr std::uint64_t network_mark = 0x31'6b'72'6f'77'74'65'6e;  // "network1"
  std::uint64_t mark = network_mark;
  try {
    archive(mark);
  } catch (const Error&) {
    mark = 0;
  }
  if (mark != network_mark) throw Error{"it is of another model, and not of a network"};
  const auto transfer = [&](std::string_view /*name*/, auto setting) {
    transfer_setting(archive, config.*setting);
  };
  for_each_network_setting(transfer);
  for_each_traffic_setting(transfer);
  for_each_experiment_setting(transfer);
  archive(cycle_time, has_deadlines, congestion, follows_flits, statistics, paths, first_seed,
          tiles);
}

void SavedSetup::check_against(const Config& given, const Setup& setup,
                               const Options& options) const {
  for_each_network_setting([&](std::string_view name, auto setting) {
    if (config.*setting == given.*setting) return;
    if constexpr (std::is_arithmetic_v<std::remove_reference_t<decltype(config.*setting)>>) {
      throw Error{fmt::format("it is of another network: its {} is {}, and not {}", name,
                              +(config.*setting), +(given.*setting))};
    } else {
      throw Error{fmt::format("it is of another network: its {} differs", name)};
    }
  });
  const auto require = [](bool holds, std::string_view cause) {
    if (!holds) throw Error{fmt::format("it was saved {}", cause)};
  };
  require(cycle_time == setup.cycle_time, "with a cycle time of " + to_string(cycle_time));
  require(has_deadlines == (options.mode != Mode::logical),
          has_deadlines ? "in realtime or predict mode" : "in logical mode");
  require(congestion || !(setup.congestion || given.measures_energy()),
          "without measuring congestion or energy");
  require(statistics || !setup.statistics, "without BookSim's statistics");
  require(follows_flits || !setup.on_arrival, "without a log of packets");
  require(paths || !setup.paths, "without the packets' paths");
  require(setup.kernel != (tiles ? Kernel::scalar : Kernel::vector),
          tiles ? "on the vector kernel" : "on the scalar kernel");
  require(config.injection_rate > 0 || given.injection_rate == 0,
          "with an injection_rate of 0, after which its sources never wake");
}

bool SavedSetup::has_traffic_of(const Config& given) const {
  bool is_same = true;
  for_each_traffic_setting([&](std::string_view /*name*/, auto setting) {
    is_same = is_same && config.*setting == given.*setting;
  });
  return is_same;
}

bool SavedSetup::has_experiment_of(const Config& given) const {
  bool is_same = has_traffic_of(given);
  for_each_experiment_setting([&](std::string_view /*name*/, auto setting) {
    is_same = is_same && config.*setting == given.*setting;
  });
  return is_same;
}

}  // namespace tactus::noc
