// The runtime's life: options are checked at once, and the engine is built by the first run.
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <tactus/error.hpp>
#include <tactus/runtime.hpp>

#include "engine/engine.hpp"

namespace tactus {
namespace {

Options checked(Options options) {
  const auto require = [](bool holds, std::string_view rule, auto value) {
    if (!holds) throw SetupError{fmt::format("{}, but is {}", rule, value)};
  };
  if (options.workers == 0) options.workers = static_cast<unsigned>(options.cpus.size());
  require(options.workers <= max_workers,
          fmt::format("the number of workers can be at most {}", max_workers), options.workers);
  require(std::isfinite(options.speed) && options.speed > 0, "the speed must be a positive number",
          options.speed);
  require(options.window >= Duration{}, "the window cannot be negative", to_string(options.window));
  require(options.fifo_priority >= 0 && options.fifo_priority <= 99,
          "the SCHED_FIFO priority must be from 1 to 99", options.fifo_priority);
  for (const Duration span : {options.safety_margin, options.core_latency}) {
    require(span >= Duration{} && !span.is_infinite(),
            "a margin or a latency must be finite and not negative", to_string(span));
  }
  require(options.max_steps > 0, "max_steps must be positive", options.max_steps);
  return options;
}

}  // namespace

struct Runtime::Parts {
  enum class Phase : std::uint8_t { ready, running, failed };

  Parts(Coupled& model, Options given)
      : top{&model},
        options{checked(std::move(given))},
        // A prediction must not depend on the machine that makes it.
        cores{options.mode == Mode::predict ? 1 : std::min(topology.usable_cores(), max_workers)},
        control{std::size_t{options.workers == 0 ? cores : options.workers} + 1} {
    topology.check(options.cpus);
    setup_time = detail::monotonic_now() - created;
  }

  void set_up() {
    const detail::WallTime began = detail::monotonic_now();
    const detail::Plan plan{*top, observers.ports(), options, cores};
    engine = std::make_unique<detail::Engine>(plan, observers, script, options, topology, control);
    engine->start();
    setup_time += detail::monotonic_now() - began;
  }

  detail::WallTime created = detail::monotonic_now();
  Coupled* top;
  Options options;
  detail::Topology topology;
  unsigned cores;
  detail::Control control;
  detail::Observers observers;
  std::vector<detail::ScriptedInput> script;
  std::unique_ptr<detail::Engine> engine;
  std::atomic<Phase> phase{Phase::ready};
  std::atomic<Time> now{Time{}};
  Duration setup_time;
  Duration run_time;
};

Runtime::Runtime(Coupled& top, Options options)
    : parts_{std::make_unique<Parts>(top, std::move(options))} {}

Runtime::~Runtime() = default;

void Runtime::tap(const OutputPort& port, std::function<void(Time, const detail::Envelope&)> call) {
  if (parts_->engine) throw SetupError{port.path() + ": observers are added before the first run"};
  parts_->observers.add(port, std::move(call));
}

void Runtime::observe_jobs(std::function<void(const JobRecord&)> observer) {
  if (parts_->engine) throw SetupError{"observers are added before the first run"};
  parts_->observers.on_job = std::move(observer);
}

void Runtime::add_input(const InputPort& port, Time time,
                        std::function<void(detail::Route)> write) {
  if (parts_->engine) throw SetupError{port.path() + ": inputs are scripted before the first run"};
  if (time < Time{} || dynamic_cast<const Atomic*>(&port.owner()) == nullptr) {
    throw SetupError{port.path() +
                     ": a scripted input needs an atomic model and a time from 0s on"};
  }
  parts_->script.push_back({&port, time, std::move(write)});
}

Report Runtime::run_until(Time end) {
  using enum Parts::Phase;
  Parts& parts = *parts_;
  if (end < parts.now.load()) {
    throw SetupError{fmt::format("cannot run until {}: the model is already at {}", to_string(end),
                                 to_string(parts.now.load()))};
  }
  if (auto phase = ready; !parts.phase.compare_exchange_strong(phase, running)) {
    throw SetupError{phase == running ? "a run is already in progress"
                                      : "a run has failed, and this runtime cannot go on"};
  }

  try {
    if (!parts.engine) parts.set_up();
    const detail::WallTime began = detail::monotonic_now();
    Report report = parts.engine->run_until(end);
    parts.run_time += detail::monotonic_now() - began;
    report.setup_time = parts.setup_time;
    report.run_time = parts.run_time;
    parts.now = report.now;
    parts.phase = ready;
    return report;
  } catch (...) {
    parts.phase = parts.engine ? failed : ready;
    throw;
  }
}

Report Runtime::run_for(Duration span) { return run_until(parts_->now.load() + span); }

void Runtime::stop() noexcept { parts_->control.stop(); }

Time Runtime::progress() const noexcept {
  const Time reached = std::min(parts_->control.least_reached(), parts_->control.end());
  const bool counts = parts_->phase == Parts::Phase::running && !reached.is_infinite();
  return std::max(parts_->now.load(), counts ? reached : Time{});
}

}  // namespace tactus
