// Runs Life on a wrapped grid beside a program for Cadmium 2, in turns, and prints a Markdown
// table.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "examples/life.hpp"
#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace tactus::bench;  // NOLINT(*-using-namespace)

/// The cells that `tactus example life` starts with: a line of 0 and 1 for each row.
void write_first_generation(const std::filesystem::path& file, int side) {
  std::ofstream rows{file};
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) rows << tactus::examples::is_drawn({x, y}, 0.3, 0);
    rows << '\n';
  }
}

struct Costs {
  Samples run_ms;
  Samples process_ms;
  Samples peak_mib;

  void add(double run_seconds, const Finished& finished) {
    run_ms.add(1e3 * run_seconds);
    process_ms.add(1e3 * finished.seconds);
    peak_mib.add(finished.peak_mib);
  }
  void print(std::string_view name) const {
    fmt::print("| {} | {} | {} | {} |\n", name, run_ms.text(0), process_ms.text(0),
               peak_mib.text(0));
  }
};

}  // namespace

int main(int argc, char** argv) try {
  std::string cadmium;
  int side = 500;
  int generations = 20;
  int rounds = 3;
  CLI::App app{"Times Life on one worker and on two, and in Cadmium 2 if its program is given."};
  app.add_option("--cadmium", cadmium,
                 "It gets a file of the first generation and a number of generations, and prints "
                 "'Simulation time:' in seconds and 'Alive:'")
      ->check(CLI::ExistingFile);
  app.add_option("--side", side, "In cells")->check(CLI::PositiveNumber);
  app.add_option("--generations", generations, "After the first")->check(CLI::PositiveNumber);
  app.add_option("--rounds", rounds, "Runs of each")->check(CLI::PositiveNumber);
  CLI11_PARSE(app, argc, argv);

  const auto file = std::filesystem::temp_directory_path() / fmt::format("life_{}.txt", getpid());
  write_first_generation(file, side);
  const Command life{"example", "life", fmt::format("--width={}", side),
                     fmt::format("--height={}", side), fmt::format("--until={}.5s", generations)};
  Costs one;
  Costs two;
  Costs peer;
  Costs ratios;
  for (int round = 0; round < rounds; ++round) {
    const Finished own = run_tactus(life, 1);
    const double seconds = own.json().at("run_seconds");
    one.add(seconds, own);
    const Finished shared = run_tactus(life, 2);
    two.add(shared.json().at("run_seconds"), shared);
    if (cadmium.empty()) continue;

    const Finished theirs = run({cadmium, file.string(), std::to_string(generations)});
    if (theirs.number_after("Alive:") != own.json().at("life").at("alive").get<double>())
      throw std::runtime_error{"the two programs end with different numbers of live cells"};
    peer.add(theirs.number_after("Simulation time:"), theirs);
    ratios.run_ms.add(theirs.number_after("Simulation time:") / seconds);
    ratios.process_ms.add(theirs.seconds / own.seconds);
    ratios.peak_mib.add(theirs.peak_mib / own.peak_mib);
  }
  std::filesystem::remove(file);

  fmt::print("| Program | Run, ms | Whole process, ms | Peak memory, MiB |\n|---|---|---|---|\n");
  one.print("Tactus, 1 worker");
  two.print("Tactus, 2 workers");
  if (cadmium.empty()) return 0;
  peer.print("Cadmium 2");
  ratios.print("Cadmium 2 over Tactus on 1");
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
