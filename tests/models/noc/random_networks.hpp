// Networks for property tests.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "models/noc/mesh.hpp"
#include "support/property.hpp"

namespace tactus::test {

inline bool one_in(int cases) { return from_to(1, cases) == 1; }

/// One in five has more routers than the narrowest block, and some than the widest.
inline std::string random_grid() {
  if (one_in(12))
    return fmt::format("topology=cmesh c=4 k={}x{} routing_function={}", from_to(1, 4),
                       from_to(2, 4), one_of("dor_no_express", "xy_yx_no_express"));
  const int n = *rc::gen::element(1, 2, 2, 2, 3);
  const bool is_large = one_in(5);
  const std::array longest{is_large ? 600 : 16, is_large ? 30 : 6, is_large ? 9 : 4};
  std::vector<int> sides(static_cast<std::size_t>(n));
  for (int& side : sides) side = from_to(is_large ? 4 : 1, longest.at(sides.size() - 1));
  return fmt::format("{} n={} k={} c={}",
                     one_of("topology=mesh", "topology=torus", "routing_function=xy_yx"), n,
                     fmt::join(sides, "x"), one_in(8) ? 2 : 1);
}

/// Any that tiles can serve. A third are at full load.
inline std::string random_settings() {
  const auto allocator = [] {
    return one_of("separable_input_first", "separable_output_first", "islip", "islip(2)",
                  "islip(4)");
  };
  const auto usually = [](int usual, int least, int most) {
    return one_in(3) ? from_to(least, most) : usual;
  };
  const std::string grid = random_grid();
  const bool has_classes = grid.find("mesh n") == std::string::npos;
  const bool has_replies = one_in(4);
  const int fewest_vcs = (has_classes ? 2 : 1) * (has_replies ? 2 : 1);
  std::string settings = fmt::format(
      "{} num_vcs={} vc_buf_size={} vc_allocator={} sw_allocator={} wait_for_tail_credit={} ", grid,
      from_to(fewest_vcs, one_in(2) ? 4 : 16),
      one_in(10) ? from_to(200, 70'000 / from_to(2, 200)) : from_to(1, 9), allocator(), allocator(),
      usually(0, 0, 1));
  settings += fmt::format(
      "input_speedup={} routing_delay={} vc_alloc_delay={} sw_alloc_delay={} st_prepare_delay={} "
      "st_final_delay={} credit_delay={} use_noc_latency={} ",
      usually(1, 2, 5), usually(1, 0, 4), usually(1, 1, 4), usually(1, 1, 3), usually(0, 0, 2),
      usually(1, 0, 3), from_to(0, 4), from_to(0, 1));
  settings += fmt::format(
      "traffic={} packet_size={{{{{},{}}}}} use_read_write={} read_reply_size={} "
      "include_queuing={} seed={} injection_rate_uses_flits=0 ",
      one_of("uniform", "uniform", "tornado", "neighbor", "diagonal", "randperm", "hotspot"),
      from_to(1, 4), usually(4, 1, 40), has_replies ? 1 : 0, from_to(1, 6), usually(1, 0, 1),
      from_to(0, 1000));
  return settings + (one_in(3) ? "injection_rate=1"
                               : fmt::format("injection_rate={} injection_process={}",
                                             one_of("0.0005", "0.01", "0.04", "0.1"),
                                             one_of("bernoulli", "on_off")));
}

inline Options on_any_workers() {
  return {.mode = one_in(4) ? Mode::predict : Mode::logical,
          .workers = *rc::gen::element(1U, 1U, 2U, 3U, 8U),
          .window = infinity};
}

/// A batch, so that it must come to an end.
inline noc::Config random_batch() {
  const auto allocator = [] {
    return one_of("separable_input_first", "separable_output_first(matrix)",
                  "separable_input_first(tree(3,matrix))", "islip", "wavefront", "pim(2)", "loa",
                  "max_size", "select");
  };
  std::string settings =
      fmt::format("sim_type=batch batch_size=12 num_vcs=4 vc_allocator={} sw_allocator={}",
                  allocator(), allocator());
  for (const std::string& choice :
       {one_of("k=3", "topology=torus k=3x2", "topology=fly k=2 n=3", "k=3 link_failures=3",
               "k=3 routing_function=full_adapt"),
        one_of("", "internal_speedup=1.3", "internal_speedup=3"),
        one_of("", "output_speedup=2 input_speedup=3"), one_of("", "", "output_buffer_size=1"),
        one_of("", "subnets=3 read_reply_subnet=2"),
        one_of("packet_size=3", "classes=3 packet_size={1,{2,9},4} class_priority={0,2,1}"),
        one_of("", "", "use_read_write=1 read_reply_size=4", "use_read_write={0,1}"),
        "priority=" + one_of("none", "none", "class", "age", "network_age", "local_age",
                             "queue_length", "hop_count", "sequence"),
        "buf_size=8 buffer_policy=" + one_of("private", "private", "shared",
                                             "limited max_held_slots=2", "dynamic", "shifting",
                                             "feedback", "simplefeedback"),
        one_of("", "", "speculative=1", "speculative=1 spec_sw_allocator=pim",
               "speculative=1 vc_allocator=piggyback"),
        fmt::format("max_outstanding_requests={} routing_delay={} st_final_delay={}", from_to(0, 2),
                    from_to(0, 2), from_to(0, 3))})
    settings += ' ' + choice;
  for (const char* flag : {"hold_switch_for_packet", "wait_for_tail_credit", "vc_busy_when_full",
                           "vc_prioritize_empty", "vc_shuffle_requests", "vc_priority_donation"})
    settings += fmt::format(" {}={}", flag, from_to(0, 2) / 2);
  RC_LOG() << settings;
  return mesh(settings);
}

}  // namespace tactus::test
