// Runs a network on chip and measures it.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tactus/noc/config.hpp>
#include <tactus/noc/figures.hpp>
#include <tactus/noc/kernel.hpp>
#include <tactus/noc/plugins.hpp>
#include <tactus/noc/statistics.hpp>
#include <tactus/noc/trace.hpp>
#include <tactus/noc/workloads.hpp>
#include <tactus/runtime.hpp>
#include <vector>

namespace tactus::noc {

/// What a BookSim file cannot say.
struct Setup {
  Plugins plugins{};
  /// Whether to measure `Result::congestion`.
  bool congestion = false;
  /// A trace of packets to send in place of the config's traffic.
  std::filesystem::path packets{};
  /// Told of each packet that a source has begun to send, on the caller's thread and in order of
  /// creation. That of a source which is far behind the others is moved up to keep the order.
  std::function<void(const TracedPacket&)> on_packet{};

  /// Model time, and so wall time in real-time mode. A router's or a tile's cycle is due by the
  /// start of the next.
  Duration cycle_time = std::chrono::microseconds{100};
  /// What a router's cycle and a sample of its congestion cost. `predict` mode charges these, and
  /// `realtime` mode learns any that is zero.
  Duration router_wcet{};
  Duration sample_wcet{};

  /// Plug-ins and those two costs need the scalar one.
  Kernel kernel = Kernel::automatic;
  /// For the vector kernel, one of `instruction_sets()`. Empty takes the fastest.
  std::string instructions{};
  /// Like `packets`, each of these two takes the place of the config's traffic.
  Netrace netrace{};
  std::optional<Collective> collective{};
  /// Whether to measure `Run::statistics`.
  bool statistics = false;
  /// Told of each packet that has arrived, on the caller's thread, by cycle and then by
  /// destination.
  std::function<void(const ArrivedPacket&)> on_arrival{};
  /// Whether those have their paths, which needs the scalar kernel.
  bool paths = false;

  /// Whether `Simulation::checkpoint` may be called. `on_checkpoint` allows that too.
  bool allows_checkpoints = false;
  /// Is given one on the caller's thread at each multiple of `checkpoint_cycles`.
  std::function<void(const Checkpoint&)> on_checkpoint{};
  std::int64_t checkpoint_cycles = 0;
  /// To start from. The network must be built as it was, but its traffic and its seed may differ.
  std::optional<Checkpoint> restore{};
  /// Adds the application's own state to each checkpoint, and reads it back from `restore`.
  std::function<void(Archive&)> attachment{};

  /// Whether it gives the packets, and the config does not.
  [[nodiscard]] bool has_workload() const {
    return !packets.empty() || !netrace.file.empty() || collective;
  }
};

/// One run from an empty network. There are `sim_count` of them, or `batch_count` times that.
struct Run {
  Figures figures;
  /// Both are by class of traffic, and the second is there if it was asked for.
  std::vector<Figures> classes{};
  std::vector<Statistics> statistics{};
  /// Whether it was given up, for a deadlock, for passing `latency_thres` or for not draining. No
  /// run follows such a one.
  bool was_abandoned = false;

  friend bool operator==(const Run&, const Run&) = default;
};

/// The network's figures, and the runtime's. Of several runs, the figures are the means, and the
/// congestion, the report and the energy are the first one's.
struct Result {
  /// Of the classes of traffic that are measured, together.
  Figures figures;
  /// By router, one subnet after another, if it was asked for.
  std::vector<RouterLoad> congestion;
  Report report;
  KernelChoice kernel{};
  /// By class of traffic.
  std::vector<Figures> classes{};
  std::vector<Run> runs{};
  /// If the config asks for it.
  std::optional<Energy> energy{};
};

/// Of the cycles of the routers and terminals, or of the tiles, the share that missed their
/// deadlines.
[[nodiscard]] double missed_share(const Result& result);

/// The kernel that a `Simulation` would start with. Throws as its constructor does for a config
/// that is not valid, or a kernel that cannot serve. In a cluster all ranks must call it.
[[nodiscard]] KernelChoice choose_kernel(const Config& config, const Options& options = {},
                                         const Setup& setup = {});

/// A ring of channels, each of which packets can hold while they wait for the next, so that the
/// routing can deadlock. Empty if there is none, or if a packet is ever offered several routes,
/// since a ring then proves nothing. It follows a packet from each node to each, through a plug-in
/// too.
[[nodiscard]] std::vector<Channel> find_dependency_cycle(const Config& config,
                                                         const Plugins& plugins = {});
/// Such a ring, as a warning.
[[nodiscard]] std::string describe_dependency_cycle(std::span<const Channel> cycle);

/// One network, under the config's traffic or a trace.
class Simulation {
 public:
  struct Progress {
    std::int64_t cycles;
    /// The least that the run is known to need.
    std::int64_t expected_cycles;
  };

  /// The seed is the config's. Throws `SetupError` if the config or the trace is not valid.
  explicit Simulation(const Config& config, const Options& options = {}, const Setup& setup = {});
  Simulation(const Simulation&) = delete;
  Simulation(Simulation&&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  Simulation& operator=(Simulation&&) = delete;
  ~Simulation();

  /// Warms up, measures until the figures settle, and drains; or plays a batch, a trace or a
  /// collective until its last packet has arrived. Nothing can be run before or after it.
  /// From a checkpoint of `run_cycles` with the same traffic it needs no warm-up, and from one of
  /// its own it goes on.
  [[nodiscard]] Result run();
  /// Goes on for exactly so many cycles, whatever `sim_count` is. The figures cover everything
  /// since cycle zero, or since a checkpoint that had other traffic or another seed.
  [[nodiscard]] Result run_cycles(std::int64_t cycles);

  /// The first that has not been run.
  [[nodiscard]] std::int64_t cycle() const;
  /// Between runs, and after one that was stopped.
  [[nodiscard]] Checkpoint checkpoint();

  /// For observers, a trace and the structure. Run it only through this class. If the kernel is
  /// `automatic` and nothing has run, this makes it the scalar one, which has a model for each
  /// router. In a cluster the kernel stays as it is, and the runtime ends when a second run begins.
  [[nodiscard]] Runtime& runtime();

  /// Ends the run early, with the figures so far. Safe in any thread, and in a signal handler.
  void stop() noexcept;
  /// Safe in any thread.
  [[nodiscard]] Progress progress() const noexcept;

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::noc
