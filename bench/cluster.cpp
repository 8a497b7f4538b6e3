// Two ranks of one worker beside one process of two, under mpirun on this host. Prints Markdown.
#include <fmt/format.h>

#include <iostream>

#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace tactus::bench;  // NOLINT(*-using-namespace)

/// The peak that comes back is that of the largest process under mpirun.
Finished on_two_ranks(const Mesh& mesh) {
  Command command = mesh.settings();
  command.insert(command.begin(),
                 {"mpirun", "-n", "2", TACTUS_PROGRAM, "noc", "--cluster", "--json", "--workers",
                  "1", "--cycles", std::to_string(mesh.cycles)});
  return run(command);
}

void compare(const Mesh& mesh, int rounds) {
  Samples speed;
  Samples mib;
  Samples memory;
  for (int round = 0; round < rounds; ++round) {
    const Finished whole = mesh.run_on(2);
    const Finished parted = on_two_ranks(mesh);
    speed.add(100 * whole.json().at("run_seconds").get<double>() /
              parted.json().at("run_seconds").get<double>());
    mib.add(parted.peak_mib);
    memory.add(100 * parted.peak_mib / whole.peak_mib);
  }
  fmt::print("| {0} x {0}, {1} | {2} | {3:.0f} | {4} |\n", mesh.k, mesh.rate, speed.text(0),
             mib.median(), memory.text(0));
}

}  // namespace

int main() try {
  fmt::print(
      "| Mesh, rate | Speed, % of one process's | MiB a rank | The same, % of one process's "
      "|\n|---|---|---|---|\n");
  compare({32, 0.05, 40'000}, 5);
  compare({64, 0.025, 10'000}, 5);
  compare({256, 0.00625, 1000}, 5);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
