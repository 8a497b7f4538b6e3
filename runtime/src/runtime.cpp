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
  require(options.max_steps > 0, "max_steps must be positive", options.max_steps);
  return options;
}

}  // namespace

struct Runtime::State {
  enum class Phase : std::uint8_t { ready, running, failed };

  State(Coupled& model, Options given)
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
    engine = std::make_unique<detail::Engine>(plan, observers, options, topology, control);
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
  std::unique_ptr<detail::Engine> engine;
  std::atomic<Phase> phase{Phase::ready};
  std::atomic<Time> now{Time{}};
  Duration setup_time;
  Duration run_time;
};

Runtime::Runtime(Coupled& top, Options options)
    : state_{std::make_unique<State>(top, std::move(options))} {}

Runtime::~Runtime() = default;

void Runtime::tap(const OutputPort& port, std::function<void(Time, const detail::Envelope&)> call) {
  if (state_->engine) throw SetupError{port.path() + ": observers are added before the first run"};
  state_->observers.add(port, std::move(call));
}

Report Runtime::run_until(Time end) {
  using enum State::Phase;
  State& state = *state_;
  if (end < state.now.load()) {
    throw SetupError{fmt::format("cannot run until {}: the model is already at {}", to_string(end),
                                 to_string(state.now.load()))};
  }
  if (auto phase = ready; !state.phase.compare_exchange_strong(phase, running)) {
    throw SetupError{phase == running ? "a run is already in progress"
                                      : "a run has failed, and this runtime cannot go on"};
  }

  try {
    if (!state.engine) state.set_up();
    const detail::WallTime began = detail::monotonic_now();
    Report report = state.engine->run_until(end);
    state.run_time += detail::monotonic_now() - began;
    report.setup_time = state.setup_time;
    report.run_time = state.run_time;
    state.now = report.now;
    state.phase = ready;
    return report;
  } catch (...) {
    state.phase = state.engine ? failed : ready;
    throw;
  }
}

Report Runtime::run_for(Duration span) { return run_until(state_->now.load() + span); }

void Runtime::stop() noexcept { state_->control.stop(); }

Time Runtime::progress() const noexcept {
  const Time reached = std::min(state_->control.least_reached(), state_->control.end());
  const bool counts = state_->phase == State::Phase::running && !reached.is_infinite();
  return std::max(state_->now.load(), counts ? reached : Time{});
}

}  // namespace tactus
