// Figure 5 of Sarjoughian and Gholami's paper on action-level real-time DEVS:
//
//   generator -> switch 1 -> bus -> switch 2 -> sink
#pragma once

#include <algorithm>
#include <string_view>

#include "examples/switch/bus.hpp"
#include "examples/switch/switch.hpp"

namespace tactus::examples {

/// A Poisson source, which pays no heed to flow control. It fills each port's VCs in turn.
class FlitGenerator final : public Atomic {
 public:
  OutputArray<Flit> out{this, "out", switch_ports};

  std::uint64_t injected = 0;

  explicit FlitGenerator(const SwitchSettings& settings) : settings_{settings} {}

 private:
  Next start() override { return draw(); }
  void output() const override {
    out[port_].send({now(), destination_, sent_.at(port_) % settings_.vcs});
  }
  Next internal() override {
    ++injected;
    ++sent_.at(port_);
    return draw();
  }

  Next draw() {
    port_ = random().below(settings_.busy_ports);
    destination_ = random().below(settings_.busy_ports);
    const double gap = random().exponential(1 / static_cast<double>(settings_.flits_per_second));
    return after(Duration{1s} * gap).wcet(settings_.cost);
  }

  SwitchSettings settings_;
  std::size_t port_ = 0;
  std::size_t destination_ = 0;
  std::array<std::size_t, switch_ports> sent_{};
};

class FlitSink final : public Atomic {
 public:
  Input<Flit> in{this, "in"};

  std::uint64_t delivered = 0;
  Duration least_latency = infinity;
  Duration greatest_latency;
  Duration total_latency;

 private:
  Next external(Duration /*elapsed*/) override {
    for (const Flit& flit : in) {
      const Duration latency = now() - flit.created;
      ++delivered;
      least_latency = std::min(least_latency, latency);
      greatest_latency = std::max(greatest_latency, latency);
      total_latency += latency;
    }
    return passive();
  }
};

class SwitchNetwork final : public Coupled {
 public:
  struct Score {
    std::uint64_t injected = 0;
    std::uint64_t delivered = 0;
    /// Flits that found a queue full, and those whose action was terminated.
    std::uint64_t dropped = 0;
    std::uint64_t abandoned = 0;
    std::uint64_t actions = 0;
    std::uint64_t terminated = 0;
    /// Zero if nothing was delivered.
    Duration least_latency;
    Duration mean_latency;
    Duration greatest_latency;

    [[nodiscard]] std::uint64_t lost() const { return dropped + abandoned; }
    friend bool operator==(const Score&, const Score&) = default;
  };

  FlitGenerator& generator;
  Switch& first;
  Bus& bus;
  Switch& second;
  FlitSink& sink;

  explicit SwitchNetwork(const SwitchSettings& settings)
      : Coupled{"network"},
        generator{add<FlitGenerator>("generator", settings)},
        first{add<Switch>("switch1", settings)},
        bus{add<Bus>("bus", settings)},
        second{add<Switch>("switch2", settings)},
        sink{add<FlitSink>("sink")} {
    for (std::size_t port = 0; port < switch_ports; ++port) {
      connect(generator.out[port], first.in[port]);
      connect(first.out[port], bus.in[port]);
      connect(bus.out[port], second.in[port]);
      connect(second.out[port], sink.in);
      connect(second.to_upstream[port], bus.from_downstream[port]);
      connect(bus.to_upstream[port], first.from_downstream[port]);
    }
  }

  [[nodiscard]] Score score() const {
    Score score;
    score.injected = generator.injected;
    score.delivered = sink.delivered;
    if (sink.delivered > 0) {
      score.least_latency = sink.least_latency;
      score.mean_latency = sink.total_latency / sink.delivered;
      score.greatest_latency = sink.greatest_latency;
    }
    const auto count = [&score](const auto& stages, bool carries_flits) {
      for (const auto* stage : stages) {
        score.actions += stage->rounds();
        score.terminated += stage->action_counts().terminated;
        if (carries_flits) score.abandoned += stage->items_lost();
      }
    };
    for (const Switch* each : {&first, &second}) {
      count(each->stages, true);
      for (const InputUnit* input : each->inputs) score.dropped += input->dropped;
    }
    count(bus.links, true);
    count(bus.status_lines, false);
    return score;
  }
};

/// The paper's three regions, in its order.
enum class Region : std::uint8_t { exact, within_a_margin, unreliable };

/// The margin is 1% of the actions and 3% of the flits.
inline Region region_of(const SwitchNetwork::Score& timed, const SwitchNetwork::Score& logical) {
  if (timed == logical) return Region::exact;
  const auto error =
      std::max(timed.delivered, logical.delivered) - std::min(timed.delivered, logical.delivered);
  const bool is_close =
      100 * timed.terminated < timed.actions && 100 * error <= 3 * logical.delivered;
  return is_close ? Region::within_a_margin : Region::unreliable;
}

inline std::string_view name_of(Region region) {
  constexpr std::array names{"exact", "within a margin", "unreliable"};
  return names.at(static_cast<std::size_t>(region));
}

}  // namespace tactus::examples
