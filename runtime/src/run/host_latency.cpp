// Measures the host through the runtime itself, so that the figures are those that a model will
// see.
#include <tactus/host.hpp>
#include <tactus/tactus.hpp>

#include "host/clock.hpp"

namespace tactus {
namespace {

using namespace std::chrono_literals;

constexpr Duration period = 250us;
constexpr Duration trial = 250ms;

class Pinger final : public Atomic {
 public:
  Output<detail::WallTime> out{this, "out"};

 private:
  Next start() override { return after(period); }
  void output() const override { out.send(detail::monotonic_now()); }
  Next internal() override { return after(period); }
};

class Stopwatch final : public Atomic {
 public:
  Input<detail::WallTime> in{this, "in"};

  explicit Stopwatch(Histogram& latency) : latency_{&latency} { latency.reserve(); }

 private:
  Next external(Duration /*elapsed*/) override {
    for (const detail::WallTime sent : in) latency_->record(detail::monotonic_now() - sent);
    return passive();
  }

  Histogram* latency_;
};

Histogram time_wake_ups() {
  Coupled top{"host"};
  top.add<Pinger>("pinger");
  Runtime runtime{top, {.mode = Mode::realtime, .workers = 1, .wait = Wait::sleep}};
  return runtime.run_for(trial).lateness;
}

Histogram time_messages() {
  Histogram latency;
  Coupled top{"host"};
  auto& pinger = top.add<Pinger>("pinger");
  top.connect(pinger.out, top.add<Stopwatch>("stopwatch", latency).in);
  Runtime{top, {.mode = Mode::realtime, .workers = 2, .wait = Wait::spin}}.run_for(trial);
  return latency;
}

}  // namespace

HostLatency measure_host() {
  HostLatency host{time_wake_ups(), {}, {}};
  if (describe_host().cpus.size() > 1) host.core_to_core = time_messages();
  constexpr Duration grain = 10us;
  const Duration needed = 2 * (host.wake_up.quantile(0.99) + host.core_to_core.quantile(0.99));
  host.suggested_window = (needed / grain + 1) * grain;
  return host;
}

}  // namespace tactus
