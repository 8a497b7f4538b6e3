// A network, its traffic and how it is measured, under the names that BookSim 2 gives them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tactus/error.hpp>
#include <vector>

namespace tactus::noc {

/// How routers are joined.
enum class Topology : std::uint8_t {
  mesh,
  torus,
  cmesh,    ///< A mesh in two dimensions, with a square of nodes around each router.
  anynet,   ///< Any graph, from `Config::network_file`.
  fly,      ///< A butterfly: `n` stages of routers with `k` inputs and outputs.
  flatfly,  ///< A flattened butterfly: each router is joined to all that differ in one coordinate.
  fattree,  ///< `n` levels, with `k` links up and `k` down at each router.
  qtree,    ///< A plain tree of `n` levels, with `k` children to a router.
  tree4,    ///< A tapered tree of 64 nodes.
  dragonflynew,  ///< Groups of `2 k` routers, with `k` nodes and `k` global links at each.
};

/// Whether a `Grid` describes it.
[[nodiscard]] constexpr bool is_grid(Topology topology) { return topology <= Topology::cmesh; }

/// The routing functions that are built in. `Plugins` has room for your own.
enum class Routing : std::uint8_t {
  /// Off a grid, this stands for the usual function of the topology.
  dim_order,
  xy_yx,
  /// As BookSim's behaves: an escape channel and others, but all on the dimension-order path.
  min_adapt,
  /// Any shortest path, with a dimension-order escape channel.
  full_adapt,
  romm,
  valiant,
  /// On a `cmesh`, `dim_order` and `xy_yx` take express links along its edges, and these do not.
  dor_no_express,
  xy_yx_no_express,
  adaptive_xy_yx,
  dim_order_ni,
  dim_order_pni,
  dim_order_bal,
  romm_ni,
  valiant_ni,
  planar_adapt,
  min,
  dest_tag,
  nca,
  anca,
  ran_min,
  xyyx,
  adaptive_xyyx,
  ugal,
  ugal_pni,
  ugal_xyyx,
};

/// Where packets go.
struct Traffic {
  enum class Kind : std::uint8_t {
    uniform,
    transpose,
    bitcomp,
    bitrev,
    shuffle,
    tornado,
    neighbor,
    diagonal,
    asymmetric,
    randperm,
    hotspot,
    background,    ///< Uniform, but to none of the nodes in `parameters`.
    taper64,       ///< Half is uniform, and half goes to a neighbour in a square of 64 nodes.
    bad_dragon,    ///< To the next group of a dragonfly.
    badperm_yarc,  ///< To a random node of the column that has the number of the source's row.
  };

  Kind kind = Kind::uniform;
  /// Of `hotspot`. A negative one, or none at all, is drawn from the seed.
  std::vector<int> hotspots{};
  /// Their weights, if they differ. The last stands for any that are missing.
  std::vector<int> rates{};
  /// Of `randperm`, in place of `Config::perm_seed`.
  std::optional<std::uint64_t> seed{};
  /// Of `tornado`, `neighbor`, `bad_dragon` and `badperm_yarc`, in place of `k`, `n` and `xr` as
  /// far as they go. Of `background`, the nodes that it leaves out.
  std::vector<int> parameters{};

  friend bool operator==(const Traffic&, const Traffic&) = default;
};

/// When packets are created.
struct InjectionProcess {
  enum class Kind : std::uint8_t { bernoulli, on_off };

  Kind kind = Kind::bernoulli;
  /// In place of `burst_alpha`, `burst_beta` and `burst_r1`, as far as they go.
  std::vector<double> parameters{};

  friend bool operator==(const InjectionProcess&, const InjectionProcess&) = default;
};

/// With `use_read_write` each has its own range of channels, and `any` has that of `read_request`.
enum class PacketType : std::uint8_t { any, read_request, read_reply, write_request, write_reply };

/// Whether a run waits for its latency to settle and drains, or only for its throughput, or has
/// each node send `Config::batch_size` packets as fast as it can.
enum class SimType : std::uint8_t { latency, throughput, batch };

/// How a router matches requests to channels, or to the switch.
struct Allocation {
  enum class Kind : std::uint8_t {
    separable_input_first,
    separable_output_first,
    islip,
    wavefront,
    rr_wavefront,
    pim,        ///< Parallel iterative matching, whose choices are random.
    loa,        ///< Lonely outputs first: an input asks for the output with the fewest requests.
    max_size,   ///< A largest matching.
    select,     ///< iSLIP that heeds priorities.
    piggyback,  ///< For channels: a packet takes one when it wins the switch.
  };
  /// A matrix arbiter serves whoever was served least recently.
  enum class Arbiter : std::uint8_t { round_robin, matrix };

  Kind kind = Kind::islip;
  int iterations = 1;
  /// Of a separable allocator. With several groups, each arbiter is a tree of two levels.
  Arbiter arbiter = Arbiter::round_robin;
  int groups = 1;

  friend bool operator==(const Allocation&, const Allocation&) = default;
};

/// Which of two flits an allocator prefers.
enum class PriorityRule : std::uint8_t {
  none,
  by_class,      ///< That with the higher `class_priority`.
  age,           ///< That which was created first.
  network_age,   ///< That which entered the network first.
  local_age,     ///< That which came to this router first.
  queue_length,  ///< That with more flits behind it.
  hop_count,     ///< That which has passed more routers.
  sequence,      ///< That whose source had sent fewer packets.
};

/// How the virtual channels of a port divide its buffer.
enum class BufferPolicy : std::uint8_t {
  separate,  ///< Each has its own, which BookSim calls `private`.
  shared,    ///< Each has a few slots of its own, and all share the rest.
  // The others are `shared`, with a limit on what one channel may hold.
  limited,         ///< It is `max_held_slots`.
  dynamic,         ///< It is the buffer divided by the channels in use.
  shifting,        ///< The same, with those rounded up to a power of two.
  feedback,        ///< It falls as credits take longer to come back.
  simplefeedback,  ///< The same, timing one flit at a time.
};

/// One of several kinds of traffic that share a network, each with its own queue at every source.
/// Its members mean what those of `Config` do.
struct TrafficClass {
  Traffic traffic = Traffic();
  std::vector<int> packet_size{1};
  std::vector<int> packet_size_rate{1};
  double injection_rate = 0.1;
  InjectionProcess injection_process = InjectionProcess();
  bool use_read_write = false;
  double write_fraction = 0.5;
  int read_request_size = 1;
  int write_request_size = 1;
  int read_reply_size = 1;
  int write_reply_size = 1;
  double latency_thres = 500.0;
  double warmup_thres = 0.05;
  double acc_warmup_thres = 0.05;
  double stopping_thres = 0.05;
  double acc_stopping_thres = 0.05;
  int class_priority = 0;
  bool measure_stats = true;

  friend bool operator==(const TrafficClass&, const TrafficClass&) = default;
};

/// The defaults are BookSim's. Delays and periods are in cycles.
struct Config {
  Topology topology = Topology::torus;
  /// Routers along each dimension: one number for all, or `n` of them.
  std::vector<int> k{8};
  int n = 2;
  /// Nodes at each router, and on a `cmesh` or a `flatfly` how many of them lie along each
  /// dimension.
  int c = 1;
  int xr = 1;
  int yr = 1;
  bool use_noc_latency = true;
  Routing routing_function = Routing::dim_order;

  int num_vcs = 16;
  int vc_buf_size = 8;
  bool wait_for_tail_credit = false;
  Allocation vc_allocator{Allocation::Kind::islip};
  Allocation sw_allocator{Allocation::Kind::islip};
  int input_speedup = 1;
  bool hold_switch_for_packet = false;
  bool speculative = false;
  bool spec_check_elig = true;
  bool spec_check_cred = true;
  bool spec_mask_by_reqs = false;
  /// Without one, speculative bids go to `sw_allocator` at a lower priority.
  std::optional<Allocation> spec_sw_allocator{};
  int routing_delay = 1;
  int vc_alloc_delay = 1;
  int sw_alloc_delay = 1;
  int st_prepare_delay = 0;
  int st_final_delay = 1;
  int credit_delay = 0;

  Traffic traffic = Traffic();  // With braces, GCC 12 wrongly warns users of uninitialised memory.
  std::uint64_t perm_seed = 0;
  /// The sizes in flits, and their weights, of which the last stands for any that are missing.
  std::vector<int> packet_size{1};
  std::vector<int> packet_size_rate{1};
  double injection_rate = 0.1;
  bool injection_rate_uses_flits = false;
  InjectionProcess injection_process = InjectionProcess();
  /// The chances in a cycle of turning on, of turning off, and of a packet while on. The one that
  /// is negative follows from the rate.
  double burst_alpha = 0.5;
  double burst_beta = 0.5;
  double burst_r1 = -1;
  std::uint64_t seed = 0;

  bool use_read_write = false;
  double write_fraction = 0.5;
  int read_request_size = 1;
  int write_request_size = 1;
  int read_reply_size = 1;
  int write_reply_size = 1;
  /// A negative one gives requests the lower half of the channels, and replies the upper.
  int read_request_begin_vc = 0;
  int read_request_end_vc = 5;
  int write_request_begin_vc = 2;
  int write_request_end_vc = 7;
  int read_reply_begin_vc = 8;
  int read_reply_end_vc = 13;
  int write_reply_begin_vc = 10;
  int write_reply_end_vc = 15;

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

  /// Of an `anynet`.
  std::filesystem::path network_file{};
  /// The routers in a row of a `flatfly` as it is laid out, which gives its links their lengths.
  int x = 8;
  /// So many links between routers are taken out, at random, and packets find their way round them.
  int link_failures = 0;
  std::uint64_t fail_seed = 0;

  /// Copies of the network. A request or a reply takes the one for its type, and any other packet
  /// one at random.
  int subnets = 1;
  int read_request_subnet = 0;
  int write_request_subnet = 0;
  int read_reply_subnet = 0;
  int write_reply_subnet = 0;

  /// The steps of a router's pipeline in a cycle, and the switch's outputs for each port. With
  /// either, flits queue for their links.
  double internal_speedup = 1;
  int output_speedup = 1;
  /// No flit bids for a port that has so many waiting. Negative for no limit.
  int output_buffer_size = -1;
  /// Whether a channel with no credit is passed over, and whether an empty one is preferred.
  bool vc_busy_when_full = false;
  bool vc_prioritize_empty = false;
  /// Whether the channels' arbiters go through the ports first, and not through a port's channels.
  bool vc_shuffle_requests = false;
  PriorityRule priority = PriorityRule::none;
  /// Whether a buffer bids with the highest priority of all its flits.
  bool vc_priority_donation = false;

  /// The flits that a port can hold. If it is positive, it stands in for `vc_buf_size`.
  int buf_size = -1;
  BufferPolicy buffer_policy = BufferPolicy::separate;
  /// The parts of a shared buffer that are kept for some channels: how many, how large, and for
  /// which. Negative values give each channel a part, and share the slots or the channels out.
  int private_bufs = -1;
  std::vector<int> private_buf_size{1};
  std::vector<int> private_buf_start_vc{-1};
  std::vector<int> private_buf_end_vc{-1};
  int max_held_slots = -1;
  int feedback_aging_scale = 1;
  int feedback_offset = 0;

  /// The config's own settings are those of class 0. The figures leave out a class that is not
  /// measured.
  int class_priority = 0;
  bool measure_stats = true;
  std::vector<TrafficClass> other_classes{};

  /// The runs that the figures are the means of.
  int sim_count = 1;
  int batch_size = 1000;
  int batch_count = 1;
  /// In a batch, the packets that a node may have unanswered or undelivered. Zero for no limit.
  int max_outstanding_requests = 0;

  /// The bits in a flit, which give the packets of a netrace file their lengths.
  int channel_width = 128;
  /// Whether to measure `Result::energy`, which any of the energies asks for too.
  bool sim_power = false;
  /// In picojoules for each of the events that `Energy` counts.
  double buffer_write_energy = 0;
  double buffer_read_energy = 0;
  double crossbar_energy = 0;
  double link_energy = 0;
  double link_cycle_energy = 0;
  double node_link_energy = 0;

  /// Whether `Statistics` has the latencies between each two nodes.
  bool pair_stats = false;
  /// These two are for a program that prints as BookSim does.
  bool print_csv_results = false;
  std::filesystem::path stats_out{};

  [[nodiscard]] bool measures_energy() const;
  [[nodiscard]] std::size_t classes() const { return 1 + other_classes.size(); }
  /// The same network, with the traffic of that class alone.
  [[nodiscard]] Config of_class(std::size_t number) const;

  /// The mean for a packet that a source creates, with its reply if it gets one.
  [[nodiscard]] double flits_per_packet() const;
  /// Those that a node creates in a cycle.
  [[nodiscard]] double packet_rate() const {
    return injection_rate_uses_flits ? injection_rate / flits_per_packet() : injection_rate;
  }

  friend bool operator==(const Config&, const Config&) = default;
};

/// An 8 x 8 mesh with 4 virtual channels, under uniform traffic at 0.1 flits per node and cycle.
[[nodiscard]] Config built_in_mesh();

/// Several mistakes in a config. `what()` has a line for each.
class ConfigError : public SetupError {
 public:
  explicit ConfigError(std::span<const std::string> mistakes);
};

/// Applies BookSim files, and then `key=value` overrides, to `base`. Throws `SetupError` with the
/// place of each setting that is unknown, invalid, or would change the results and is not
/// supported. `notes` gets a line for each setting that may not do what its user expects.
[[nodiscard]] Config read_config(std::span<const std::filesystem::path> files,
                                 std::span<const std::string> overrides, Config base = {},
                                 std::vector<std::string>* notes = nullptr);

[[nodiscard]] std::string_view to_string(Topology topology);
[[nodiscard]] std::string_view to_string(Routing routing);
/// Empty for `any`.
[[nodiscard]] std::string_view to_string(PacketType type);
[[nodiscard]] std::string_view to_string(Traffic::Kind traffic);

}  // namespace tactus::noc
