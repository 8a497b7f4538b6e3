// A network on its runtime, with the instruments that are read between runs.
#pragma once

#include <chrono>
#include <cstdint>
#include <tactus/noc/simulation.hpp>
#include <tactus/runtime.hpp>

#include "network/kernel_choice.hpp"
#include "study/instruments.hpp"

namespace tactus::noc {

/// For a network whose packets all come through its injector.
[[nodiscard]] Config without_traffic(Config config);

class Testbench {
 public:
  /// The `layout` is that of a checkpoint.
  Testbench(const Config& config, const Options& options, const Setup& setup,
            const std::optional<TileLayout>& layout = {});

  [[nodiscard]] Network& network() { return *network_; }
  [[nodiscard]] const KernelChoice& kernel() const { return chosen_.kernel; }
  [[nodiscard]] const std::optional<TileLayout>& tiles() const { return chosen_.tiles; }
  void explain_kernel(std::string reason) { chosen_.kernel.reason = std::move(reason); }
  [[nodiscard]] Runtime& runtime() { return runtime_; }
  [[nodiscard]] const Config& config() const { return network_->parameters().config; }
  [[nodiscard]] Instruments& instruments() { return instruments_; }
  /// The first that has not been run.
  [[nodiscard]] std::int64_t cycle() const { return cycle_; }
  /// So many cycles leave the terminals with no more arrivals to hold than is reasonable.
  [[nodiscard]] std::int64_t slice() const { return slice_; }

  /// Runs the cycles and reads the terminals. Returns false if the run was stopped.
  bool advance(std::int64_t cycles);
  /// The same for cycles in which nothing is under way, however many they are.
  bool skip(std::int64_t cycles);
  /// For a host that takes a few cycles at a time: no thread is started, and readings are rare.
  void step(std::int64_t cycles);

  /// Has `call` made between runs, whenever a multiple of so many cycles has been reached.
  void at_intervals(std::int64_t cycles, std::function<void()> call) {
    interval_ = cycles;
    on_interval_ = std::move(call);
  }
  /// Its own part of one, for which the runtime has come to rest.
  void checkpoint(Archive& archive);

  /// Takes the cycles after the last arrival, in which nothing happened, out of the period.
  void cut_period();

  /// Of the ways to be `saturated`, the verdict knows only of sources that fell behind.
  [[nodiscard]] Result result();

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] Time time_after(std::int64_t cycles) const;
  void make_room_for_arrivals(std::int64_t cycles);

  Clock::time_point created_ = Clock::now();
  ChosenNetwork chosen_;
  Network* network_ = chosen_.network.get();
  Duration build_time_ = Clock::now() - created_;
  Runtime runtime_;
  bool has_one_worker_;
  bool is_real_time_;
  std::int64_t slice_;
  std::int64_t cycle_ = 0;
  Report report_;
  std::int64_t interval_ = 0;
  std::function<void()> on_interval_;

  Instruments instruments_;
};

}  // namespace tactus::noc
