// Runs a network on chip and measures it.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <tactus/noc/config.hpp>
#include <tactus/options.hpp>
#include <tactus/report.hpp>

namespace tactus::noc {

enum class Verdict : std::uint8_t { stable, saturated, deadlocked };

/// None of these depends on the host or the workers. A mean over no packets is zero.
struct Figures {
  Verdict verdict = Verdict::stable;
  /// Why the verdict is not `stable`.
  std::string reason;
  std::int64_t cycles = 0;

  /// The packets that the next three means are taken over.
  std::uint64_t packets = 0;
  /// Cycles from a packet's creation to its tail's arrival.
  double packet_latency = 0;
  /// The same without the wait at the source.
  double network_latency = 0;
  /// Routers passed.
  double hops = 0;

  /// In flits per node and cycle: as configured, as entered the network, and as left it.
  double offered_flit_rate = 0;
  double injected_flit_rate = 0;
  double accepted_flit_rate = 0;

  /// Over the whole run, warm-up and drain included.
  std::uint64_t flits_injected = 0;
  std::uint64_t flits_ejected = 0;
  std::uint64_t flits_in_flight = 0;

  friend bool operator==(const Figures&, const Figures&) = default;
};

struct Result {
  Figures figures;
  Report report;
};

class Simulation {
 public:
  struct Progress {
    std::int64_t cycles;
    /// The least that the run is known to need.
    std::int64_t expected_cycles;
  };

  /// `cycle_time` is model time, and so wall time in real-time mode. The seed is the config's.
  /// Throws `SetupError` if the config is not valid.
  Simulation(const Config& config, Options options,
             Duration cycle_time = std::chrono::microseconds{100});
  Simulation(const Simulation&) = delete;
  Simulation(Simulation&&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  Simulation& operator=(Simulation&&) = delete;
  ~Simulation();

  /// Warms up, measures until the figures settle, and drains. It can be called once.
  [[nodiscard]] Result run();
  /// Goes on for exactly so many cycles. The figures cover everything since cycle zero.
  [[nodiscard]] Result run_cycles(std::int64_t cycles);

  /// Ends the run early, with the figures so far. Safe in any thread, and in a signal handler.
  void stop() noexcept;
  /// Safe in any thread.
  [[nodiscard]] Progress progress() const noexcept;

 private:
  class Experiment;

  std::unique_ptr<Experiment> experiment_;
};

[[nodiscard]] std::string_view to_string(Verdict verdict);

}  // namespace tactus::noc
