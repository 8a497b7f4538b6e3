// A network, its traffic and how it is measured, under the names that BookSim 2 gives them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::noc {

enum class Topology : std::uint8_t { mesh, torus };
enum class Routing : std::uint8_t { dim_order };
enum class Traffic : std::uint8_t {
  uniform,
  transpose,
  bitcomp,
  bitrev,
  shuffle,
  tornado,
  neighbor
};
enum class SimType : std::uint8_t { latency, throughput };

struct Allocation {
  enum class Kind : std::uint8_t { separable_input_first, separable_output_first, islip };

  Kind kind = Kind::islip;
  int iterations = 1;

  friend bool operator==(const Allocation&, const Allocation&) = default;
};

/// The defaults are BookSim's. Delays and periods are in cycles.
struct Config {
  Topology topology = Topology::torus;
  int k = 8;
  int n = 2;
  bool use_noc_latency = true;
  Routing routing_function = Routing::dim_order;

  int num_vcs = 16;
  int vc_buf_size = 8;
  bool wait_for_tail_credit = false;
  Allocation vc_allocator{Allocation::Kind::islip};
  Allocation sw_allocator{Allocation::Kind::islip};
  int input_speedup = 1;
  int routing_delay = 1;
  int vc_alloc_delay = 1;
  int sw_alloc_delay = 1;
  int st_prepare_delay = 0;
  int st_final_delay = 1;
  int credit_delay = 0;

  Traffic traffic = Traffic::uniform;
  int packet_size = 1;
  double injection_rate = 0.1;
  bool injection_rate_uses_flits = false;
  std::uint64_t seed = 0;

  SimType sim_type = SimType::latency;
  int warmup_periods = 3;
  int sample_period = 1000;
  int max_samples = 10;
  double latency_thres = 500.0;
  double warmup_thres = 0.05;
  double acc_warmup_thres = 0.05;
  double stopping_thres = 0.05;
  double acc_stopping_thres = 0.05;
  bool include_queuing = true;

  [[nodiscard]] std::uint32_t nodes() const;
  /// Per node and cycle.
  [[nodiscard]] double packet_rate() const {
    return injection_rate_uses_flits ? injection_rate / packet_size : injection_rate;
  }

  friend bool operator==(const Config&, const Config&) = default;
};

/// An 8 x 8 mesh with 4 virtual channels, under uniform traffic at 0.1 flits per node and cycle.
[[nodiscard]] Config built_in_mesh();

/// Applies BookSim files, and then `key=value` overrides, to `base`. Throws `SetupError` with the
/// place of a setting that is unknown, invalid, or would change the results and is not supported.
/// `notes` gets a line for each setting that asks for a BookSim output that Tactus does not write.
[[nodiscard]] Config read_config(std::span<const std::filesystem::path> files,
                                 std::span<const std::string> overrides, Config base = {},
                                 std::vector<std::string>* notes = nullptr);

[[nodiscard]] std::string_view to_string(Topology topology);
[[nodiscard]] std::string_view to_string(Traffic traffic);

}  // namespace tactus::noc
