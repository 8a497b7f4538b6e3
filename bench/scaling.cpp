// How the scalar kernel's cost goes with a mesh's size and load. Prints Markdown.
#include <fmt/format.h>

#include <iostream>
#include <tactus/noc/simulation.hpp>
#include <tactus/tactus.hpp>

#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace tactus;  // NOLINT(*-using-namespace)
using bench::Mesh;
using bench::Samples;

constexpr int rounds = 5;

/// At a constant share of what a mesh can carry, so that each router is as busy.
Mesh loaded(int k, int cycles) { return {k, 1.6 / k, cycles}; }

struct Cost {
  Samples cycle_us;
  Samples hop_ns;
  double hops_a_cycle = 0;
};

/// Of a network that has been filled first.
Cost cost_of(const Mesh& mesh) {
  noc::Config config = noc::built_in_mesh();
  config.k = {mesh.k};
  config.injection_rate = mesh.rate;
  noc::Simulation simulation{config, {.workers = 1}, {.kernel = noc::Kernel::scalar}};
  Report before = simulation.run_cycles(8 * std::int64_t{mesh.k}).report;
  Cost cost;
  for (int round = 0; round < rounds; ++round) {
    const Report now = simulation.run_cycles(mesh.cycles).report;
    const double seconds = (now.run_time - before.run_time).seconds();
    // Each link that a flit crosses takes one message, and one more for the credit.
    const double hops = static_cast<double>(now.messages.delivered - before.messages.delivered) / 2;
    cost.cycle_us.add(1e6 * seconds / mesh.cycles);
    cost.hop_ns.add(1e9 * seconds / hops);
    cost.hops_a_cycle = hops / mesh.cycles;
    before = now;
  }
  return cost;
}

}  // namespace

int main() try {
  const std::array meshes{loaded(32, 1000), loaded(64, 250), loaded(128, 60), loaded(256, 30)};
  // A child's peak starts from this process's, so these come while that is small.
  std::vector<double> mib;
  mib.reserve(meshes.size());
  const double bare_mib = loaded(2, 1).run_on(1, {"--kernel", "scalar"}).peak_mib;
  for (const Mesh& mesh : meshes)
    mib.push_back(Mesh{mesh.k, mesh.rate, 4 * mesh.k}.run_on(1, {"--kernel", "scalar"}).peak_mib -
                  bare_mib);

  fmt::print(
      "| Mesh | Rate | Flit-hops a cycle | us a cycle | ns a flit-hop | KiB a router "
      "|\n|---|---|---|---|---|---|\n");
  const auto print = [](const Mesh& mesh, const Cost& cost, const std::string& memory) {
    fmt::print("| {0} x {0} | {1:.3g} | {2:.0f} | {3} | {4} | {5} |\n", mesh.k, mesh.rate,
               cost.hops_a_cycle, cost.cycle_us.text(1), cost.hop_ns.text(0), memory);
  };

  for (std::size_t i = 0; i < meshes.size(); ++i) {
    const Mesh& mesh = meshes.at(i);
    print(mesh, cost_of(mesh), fmt::format("{:.1f}", 1024 * mib[i] / (mesh.k * mesh.k)));
  }
  for (const Mesh& idle : {Mesh{32, 5e-4, 20'000}, Mesh{256, 1e-6, 20'000}, Mesh{256, 1e-5, 5000}})
    print(idle, cost_of(idle), "");
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
