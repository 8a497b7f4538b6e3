// The table of settings.
#include "config/catalogue.hpp"

#include <array>

#include "config/values.hpp"

namespace tactus::noc {
namespace {

template <auto Field>
constexpr Setting supported(std::string_view name) {
  return {name, Setting::Role::supported, {}, [](std::string_view value, Config& config) {
            parse(value, config.*Field);
          }};
}

constexpr Setting fixed(std::string_view name, std::string_view usual) {
  return {name, Setting::Role::fixed, usual, nullptr};
}

constexpr Setting inert(std::string_view name) { return {name, Setting::Role::inert, {}, nullptr}; }

constexpr Setting output(std::string_view name, std::string_view usual = {}) {
  return {name, Setting::Role::output, usual, nullptr};
}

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
    supported<&Config::traffic>("traffic"),
    supported<&Config::perm_seed>("perm_seed"),
    supported<&Config::packet_size>("packet_size"),
    supported<&Config::packet_size_rate>("packet_size_rate"),
    supported<&Config::injection_rate>("injection_rate"),
    supported<&Config::injection_rate_uses_flits>("injection_rate_uses_flits"),
    supported<&Config::injection_process>("injection_process"),
    supported<&Config::burst_alpha>("burst_alpha"),
    supported<&Config::burst_beta>("burst_beta"),
    supported<&Config::burst_r1>("burst_r1"),
    supported<&Config::use_read_write>("use_read_write"),
    supported<&Config::write_fraction>("write_fraction"),
    supported<&Config::read_request_size>("read_request_size"),
    supported<&Config::read_request_begin_vc>("read_request_begin_vc"),
    supported<&Config::read_request_end_vc>("read_request_end_vc"),
    supported<&Config::read_reply_size>("read_reply_size"),
    supported<&Config::read_reply_begin_vc>("read_reply_begin_vc"),
    supported<&Config::read_reply_end_vc>("read_reply_end_vc"),
    supported<&Config::write_request_size>("write_request_size"),
    supported<&Config::write_request_begin_vc>("write_request_begin_vc"),
    supported<&Config::write_request_end_vc>("write_request_end_vc"),
    supported<&Config::write_reply_size>("write_reply_size"),
    supported<&Config::write_reply_begin_vc>("write_reply_begin_vc"),
    supported<&Config::write_reply_end_vc>("write_reply_end_vc"),
    supported<&Config::seed>("seed"),
    supported<&Config::sim_type>("sim_type"),
    supported<&Config::warmup_periods>("warmup_periods"),
    supported<&Config::sample_period>("sample_period"),
    supported<&Config::max_samples>("max_samples"),
    supported<&Config::latency_thres>("latency_thres"),
    supported<&Config::warmup_thres>("warmup_thres"),
    supported<&Config::acc_warmup_thres>("acc_warmup_thres"),
    supported<&Config::stopping_thres>("stopping_thres"),
    supported<&Config::acc_stopping_thres>("acc_stopping_thres"),
    supported<&Config::include_queuing>("include_queuing"),

    fixed("subnets", "1"),
    fixed("link_failures", "0"),
    fixed("router", "iq"),
    fixed("internal_speedup", "1.0"),
    fixed("output_speedup", "1"),
    fixed("output_buffer_size", "-1"),
    fixed("noq", "0"),
    fixed("buf_size", "-1"),
    fixed("buffer_policy", "private"),
    fixed("vc_busy_when_full", "0"),
    fixed("vc_prioritize_empty", "0"),
    fixed("vc_shuffle_requests", "0"),
    fixed("classes", "1"),
    fixed("priority", "none"),
    fixed("measure_stats", "1"),
    fixed("sim_count", "1"),
    fixed("sim_power", "0"),

    // BookSim's router reads neither of the first two: it takes islip(2) and the like instead.
    inert("alloc_iters"),
    inert("arb_type"),
    inert("output_delay"),

    inert("y"),
    inert("in_ports"),
    inert("out_ports"),
    inert("channel_file"),

    inert("fail_seed"),
    inert("private_bufs"),
    inert("private_buf_size"),
    inert("private_buf_start_vc"),
    inert("private_buf_end_vc"),
    inert("max_held_slots"),
    inert("feedback_aging_scale"),
    inert("feedback_offset"),
    inert("vc_priority_donation"),
    inert("vct"),
    inert("class_priority"),
    inert("batch_size"),
    inert("batch_count"),
    inert("max_outstanding_requests"),
    inert("read_request_subnet"),
    inert("read_reply_subnet"),
    inert("write_request_subnet"),
    inert("write_reply_subnet"),
    inert("deadlock_warn_timeout"),
    inert("power_output_file"),
    inert("tech_file"),
    inert("channel_width"),
    inert("channel_sweep"),

    output("pair_stats", "0"),
    output("print_activity", "0"),
    output("print_csv_results", "0"),
    output("viewer_trace", "0"),
    output("watch_file"),
    output("watch_flits"),
    output("watch_packets"),
    output("watch_transactions"),
    output("watch_out"),
    output("stats_out"),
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
});

}  // namespace

std::span<const Setting> catalogue() { return settings; }

}  // namespace tactus::noc
