// The table of settings.
#include "config/catalogue.hpp"

#include <array>

#include "config/classes.hpp"
#include "config/values.hpp"

namespace tactus::noc {
namespace {

template <auto Field>
constexpr Setting supported(std::string_view name) {
  return {name, Setting::Role::supported, {}, [](std::string_view value, Config& config) {
            parse(value, config.*Field);
          }};
}

template <auto Field>
constexpr Setting per_class(std::string_view name) {
  Setting setting = supported<Field>(name);
  setting.is_per_class = true;
  return setting;
}

constexpr Setting fixed(std::string_view name, std::string_view usual) {
  return {name, Setting::Role::fixed, usual, nullptr};
}

constexpr Setting inert(std::string_view name) { return {name, Setting::Role::inert, {}, nullptr}; }

constexpr Setting output(std::string_view name, std::string_view usual = {}) {
  return {name, Setting::Role::output, usual, nullptr};
}

constexpr Setting foreign(std::string_view name, std::string_view reader) {
  return {name, Setting::Role::foreign, reader, nullptr};
}

constexpr std::string_view on_gpus = "GPGPU-Sim, Accel-Sim or ONNXim";
constexpr std::string_view older = "an older BookSim";

constexpr auto settings = std::to_array({
    supported<&Config::topology>("topology"),
    Setting{"k", Setting::Role::supported, {}, parse_sides},
    supported<&Config::n>("n"),
    supported<&Config::c>("c"),
    supported<&Config::network_file>("network_file"),
    supported<&Config::x>("x"),
    supported<&Config::xr>("xr"),
    supported<&Config::yr>("yr"),
    supported<&Config::use_noc_latency>("use_noc_latency"),
    supported<&Config::routing_function>("routing_function"),
    supported<&Config::num_vcs>("num_vcs"),
    supported<&Config::vc_buf_size>("vc_buf_size"),
    supported<&Config::wait_for_tail_credit>("wait_for_tail_credit"),
    supported<&Config::vc_allocator>("vc_allocator"),
    supported<&Config::sw_allocator>("sw_allocator"),
    supported<&Config::input_speedup>("input_speedup"),
    supported<&Config::hold_switch_for_packet>("hold_switch_for_packet"),
    supported<&Config::speculative>("speculative"),
    supported<&Config::spec_check_elig>("spec_check_elig"),
    supported<&Config::spec_check_cred>("spec_check_cred"),
    supported<&Config::spec_mask_by_reqs>("spec_mask_by_reqs"),
    supported<&Config::spec_sw_allocator>("spec_sw_allocator"),
    supported<&Config::routing_delay>("routing_delay"),
    supported<&Config::vc_alloc_delay>("vc_alloc_delay"),
    supported<&Config::sw_alloc_delay>("sw_alloc_delay"),
    supported<&Config::st_prepare_delay>("st_prepare_delay"),
    supported<&Config::st_final_delay>("st_final_delay"),
    supported<&Config::credit_delay>("credit_delay"),
    per_class<&Config::traffic>("traffic"),
    supported<&Config::perm_seed>("perm_seed"),
    per_class<&Config::packet_size>("packet_size"),
    per_class<&Config::packet_size_rate>("packet_size_rate"),
    per_class<&Config::injection_rate>("injection_rate"),
    supported<&Config::injection_rate_uses_flits>("injection_rate_uses_flits"),
    per_class<&Config::injection_process>("injection_process"),
    supported<&Config::burst_alpha>("burst_alpha"),
    supported<&Config::burst_beta>("burst_beta"),
    supported<&Config::burst_r1>("burst_r1"),
    per_class<&Config::use_read_write>("use_read_write"),
    per_class<&Config::write_fraction>("write_fraction"),
    per_class<&Config::read_request_size>("read_request_size"),
    supported<&Config::read_request_begin_vc>("read_request_begin_vc"),
    supported<&Config::read_request_end_vc>("read_request_end_vc"),
    per_class<&Config::read_reply_size>("read_reply_size"),
    supported<&Config::read_reply_begin_vc>("read_reply_begin_vc"),
    supported<&Config::read_reply_end_vc>("read_reply_end_vc"),
    per_class<&Config::write_request_size>("write_request_size"),
    supported<&Config::write_request_begin_vc>("write_request_begin_vc"),
    supported<&Config::write_request_end_vc>("write_request_end_vc"),
    per_class<&Config::write_reply_size>("write_reply_size"),
    supported<&Config::write_reply_begin_vc>("write_reply_begin_vc"),
    supported<&Config::write_reply_end_vc>("write_reply_end_vc"),
    supported<&Config::seed>("seed"),
    supported<&Config::sim_type>("sim_type"),
    supported<&Config::warmup_periods>("warmup_periods"),
    supported<&Config::sample_period>("sample_period"),
    supported<&Config::max_samples>("max_samples"),
    per_class<&Config::latency_thres>("latency_thres"),
    per_class<&Config::warmup_thres>("warmup_thres"),
    per_class<&Config::acc_warmup_thres>("acc_warmup_thres"),
    per_class<&Config::stopping_thres>("stopping_thres"),
    per_class<&Config::acc_stopping_thres>("acc_stopping_thres"),
    supported<&Config::include_queuing>("include_queuing"),
    supported<&Config::link_failures>("link_failures"),
    supported<&Config::fail_seed>("fail_seed"),
    supported<&Config::subnets>("subnets"),
    supported<&Config::read_request_subnet>("read_request_subnet"),
    supported<&Config::read_reply_subnet>("read_reply_subnet"),
    supported<&Config::write_request_subnet>("write_request_subnet"),
    supported<&Config::write_reply_subnet>("write_reply_subnet"),
    supported<&Config::internal_speedup>("internal_speedup"),
    supported<&Config::output_speedup>("output_speedup"),
    supported<&Config::output_buffer_size>("output_buffer_size"),
    supported<&Config::vc_busy_when_full>("vc_busy_when_full"),
    supported<&Config::vc_prioritize_empty>("vc_prioritize_empty"),
    supported<&Config::vc_shuffle_requests>("vc_shuffle_requests"),
    supported<&Config::priority>("priority"),
    supported<&Config::vc_priority_donation>("vc_priority_donation"),
    supported<&Config::buf_size>("buf_size"),
    supported<&Config::buffer_policy>("buffer_policy"),
    supported<&Config::private_bufs>("private_bufs"),
    supported<&Config::private_buf_size>("private_buf_size"),
    supported<&Config::private_buf_start_vc>("private_buf_start_vc"),
    supported<&Config::private_buf_end_vc>("private_buf_end_vc"),
    supported<&Config::max_held_slots>("max_held_slots"),
    supported<&Config::feedback_aging_scale>("feedback_aging_scale"),
    supported<&Config::feedback_offset>("feedback_offset"),
    Setting{"classes", Setting::Role::supported, {}, parse_classes},
    per_class<&Config::class_priority>("class_priority"),
    per_class<&Config::measure_stats>("measure_stats"),
    supported<&Config::sim_count>("sim_count"),
    supported<&Config::batch_size>("batch_size"),
    supported<&Config::batch_count>("batch_count"),
    supported<&Config::max_outstanding_requests>("max_outstanding_requests"),
    supported<&Config::channel_width>("channel_width"),
    supported<&Config::sim_power>("sim_power"),
    supported<&Config::buffer_write_energy>("buffer_write_energy"),
    supported<&Config::buffer_read_energy>("buffer_read_energy"),
    supported<&Config::crossbar_energy>("crossbar_energy"),
    supported<&Config::link_energy>("link_energy"),
    supported<&Config::link_cycle_energy>("link_cycle_energy"),
    supported<&Config::node_link_energy>("node_link_energy"),
    supported<&Config::pair_stats>("pair_stats"),
    supported<&Config::print_csv_results>("print_csv_results"),
    supported<&Config::stats_out>("stats_out"),

    fixed("router", "iq"),
    fixed("noq", "0"),

    // BookSim's router reads neither of the first two: it takes islip(2) and the like instead.
    inert("alloc_iters"),
    inert("arb_type"),
    inert("output_delay"),

    inert("y"),
    inert("in_ports"),
    inert("out_ports"),
    inert("channel_file"),

    inert("vct"),
    inert("deadlock_warn_timeout"),
    inert("power_output_file"),
    inert("tech_file"),
    inert("channel_sweep"),

    output("print_activity", "0"),
    output("viewer_trace", "0"),
    output("watch_file"),
    output("watch_flits"),
    output("watch_packets"),
    output("watch_transactions"),
    output("watch_out"),
    output("injected_flits_out"),
    output("received_flits_out"),
    output("stored_flits_out"),
    output("sent_flits_out"),
    output("outstanding_credits_out"),
    output("ejected_flits_out"),
    output("active_packets_out"),
    output("used_credits_out"),
    output("free_credits_out"),
    output("max_credits_out"),
    output("sent_packets_out"),

    foreign("use_map", on_gpus),
    foreign("memory_node_map", on_gpus),
    foreign("flit_size", on_gpus),
    foreign("input_buffer_size", on_gpus),
    foreign("ejection_buffer_size", on_gpus),
    foreign("boundary_buffer_size", on_gpus),
    foreign("network_count", on_gpus),
    foreign("perfect_icnt", on_gpus),
    foreign("fixed_lat_per_hop", on_gpus),
    foreign("output_extra_latency", on_gpus),
    foreign("enable_link_stats", on_gpus),
    foreign("MATLAB_OUTPUT", on_gpus),
    foreign("DISPLAY_LAT_DIST", on_gpus),
    foreign("DISPLAY_HOP_DIST", on_gpus),
    foreign("DISPLAY_PAIR_LATENCY", on_gpus),
    foreign("limit", older),
    foreign("physical_subnetworks", older),
});

}  // namespace

std::span<const Setting> catalogue() { return settings; }

}  // namespace tactus::noc
