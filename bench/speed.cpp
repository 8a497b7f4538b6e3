// Flat-out speed, without set-up. The last argument of each benchmark is the number of workers.
#include <benchmark/benchmark.h>

#include <tactus/noc/simulation.hpp>
#include <tactus/runtime.hpp>
#include <tactus/synthetic/devstone.hpp>
#include <tactus/synthetic/phold.hpp>

namespace {

using namespace std::chrono_literals;
using tactus::synthetic::Devstone;

tactus::Options options_of(const benchmark::State& state) {
  return {.workers = static_cast<unsigned>(state.range(0))};
}

benchmark::Counter rate(std::uint64_t count) {
  return {static_cast<double>(count), benchmark::Counter::kIsIterationInvariantRate};
}

void mesh(benchmark::State& state, int k, double injection_rate) {
  constexpr int cycles = 500;
  tactus::noc::Config config = tactus::noc::built_in_mesh();
  config.k = {k};
  config.injection_rate = injection_rate;
  tactus::noc::Simulation simulation{config, options_of(state)};
  // Fills the network first.
  tactus::Duration spent = simulation.run_cycles(cycles).report.run_time;
  while (state.KeepRunning()) {
    const tactus::Duration total = simulation.run_cycles(cycles).report.run_time;
    state.SetIterationTime((total - std::exchange(spent, total)).seconds());
  }
  state.counters["cycles"] = rate(cycles);
}

void devstone(benchmark::State& state, Devstone::Type type, int size) {
  while (state.KeepRunning()) {
    Devstone model{type, size, size};
    const tactus::Report report = tactus::Runtime{model, options_of(state)}.run();
    state.SetIterationTime(report.run_time.seconds());
    state.counters["transitions"] = rate(report.transitions);
  }
}

void phold(benchmark::State& state) {
  while (state.KeepRunning()) {
    tactus::synthetic::Phold model{{}};
    state.SetIterationTime(
        tactus::Runtime{model, options_of(state)}.run_for(1ms).run_time.seconds());
    state.counters["events"] = rate(model.counts().hops);
  }
}

void on_one_and_two(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(1)->Arg(2)->UseManualTime()->Unit(benchmark::kMillisecond);
}

// NOLINTBEGIN(*-non-const-global-variables): Google Benchmark registers by statics
BENCHMARK_CAPTURE(mesh, 8x8, 8, 0.2)->Apply(on_one_and_two);
BENCHMARK_CAPTURE(mesh, 32x32, 32, 0.05)->Apply(on_one_and_two);
BENCHMARK_CAPTURE(mesh, 64x64, 64, 0.025)->Apply(on_one_and_two);
BENCHMARK_CAPTURE(devstone, HI, Devstone::Type::hi, 200)->Apply(on_one_and_two);
BENCHMARK_CAPTURE(devstone, HO, Devstone::Type::ho, 200)->Apply(on_one_and_two);
BENCHMARK_CAPTURE(devstone, HOmod, Devstone::Type::homod, 30)->Apply(on_one_and_two);
BENCHMARK(phold)->Apply(on_one_and_two);
// NOLINTEND(*-non-const-global-variables)

}  // namespace
