// Uses the network on chip as a library.
#include <iostream>
#include <tactus/noc/simulation.hpp>

int main() {
  tactus::noc::Config config = tactus::noc::built_in_mesh();
  config.k = {4};
  tactus::noc::Simulation simulation{config, {.workers = 2}};
  std::cout << to_string(simulation.run().figures.verdict) << '\n';
}
