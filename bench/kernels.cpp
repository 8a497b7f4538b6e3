// Sets the vector kernel beside the scalar one, or beside another build of the program, in turns.
// Prints Markdown. Each ratio is taken within a round, so that the host's moods cancel out.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <iostream>
#include <tactus/noc/kernel.hpp>

#include "process.hpp"
#include "samples.hpp"

namespace {

using namespace tactus::bench;  // NOLINT(*-using-namespace)

struct Load {
  Command settings;
  /// Long enough for the network to be full for most of it.
  int cycles;
};

struct Rival {
  std::string program = TACTUS_PROGRAM;
  Command flags{"--kernel", "scalar"};
};

Finished run_load(const std::string& program, const Load& load, const Command& flags) {
  Command command{program, "noc", BASE_CONFIG, "--json", "--cycles", std::to_string(load.cycles)};
  for (const Command& words : {load.settings, flags})
    command.insert(command.end(), words.begin(), words.end());
  return run(command);
}

double cycle_us(const std::string& program, const Load& load, Command flags, unsigned workers) {
  flags.insert(flags.end(), {"--workers", std::to_string(workers)});
  return 1e6 * run_load(program, load, flags).json().at("run_seconds").get<double>() / load.cycles;
}

void compare_kernels(const std::string& name, const Load& load, const Rival& rival, int rounds) {
  const bool has_avx2 = std::ranges::count(tactus::noc::instruction_sets(), "AVX2") > 0;
  Samples cost;
  Samples gain;
  Samples gain_with_avx2;
  Samples gain_of_second;
  for (int round = 0; round < rounds; ++round) {
    const double slow = cycle_us(rival.program, load, rival.flags, 1);
    const double one = cycle_us(TACTUS_PROGRAM, load, {"--kernel", "vector"}, 1);
    cost.add(one);
    gain.add(slow / one);
    gain_of_second.add(one / cycle_us(TACTUS_PROGRAM, load, {"--kernel", "vector"}, 2));
    if (has_avx2)
      gain_with_avx2.add(slow / cycle_us(TACTUS_PROGRAM, load, {"--instructions", "AVX2"}, 1));
  }
  fmt::print("| {} | {:.1f} | {} | {} | {} |\n", name, cost.median(), gain.text(1),
             has_avx2 ? gain_with_avx2.text(1) : "", gain_of_second.text(2));
  std::cout.flush();
}

Load at(const std::string& k, const std::string& rate, int cycles, Command more = {}) {
  more.insert(more.end(), {"k=" + k, "injection_rate=" + rate});
  return {more, cycles};
}

}  // namespace

int main(int argc, char** argv) try {
  std::string baseline;
  int rounds = 5;
  CLI::App app{"Compares the vector kernel with the scalar one."};
  app.add_option("--baseline", baseline, "Another build's tactus, in place of the scalar kernel")
      ->check(CLI::ExistingFile);
  app.add_option("--rounds", rounds, "Runs of each")->check(CLI::PositiveNumber);
  CLI11_PARSE(app, argc, argv);
  const Rival rival = baseline.empty() ? Rival{} : Rival{baseline, {}};

  const auto trace =
      std::filesystem::temp_directory_path() / fmt::format("kernels_{}.csv", getpid());
  const auto middling = [](Command more) { return at("32", "0.05", 5000, std::move(more)); };
  run_load(TACTUS_PROGRAM, middling({"--write-packets", trace.string()}), {});

  fmt::print(
      "| Mesh, rate | us a cycle | Times as fast | The same with AVX2 | Two workers over one "
      "|\n|---|---|---|---|---|\n");
  for (const auto& [name, load] : std::vector<std::pair<std::string, Load>>{
           {"8 x 8, 0.2", at("8", "0.2", 50'000)},
           {"16 x 16, 0.1", at("16", "0.1", 20'000)},
           {"32 x 32, 0.05", at("32", "0.05", 10'000)},
           {"64 x 64, 0.025", at("64", "0.025", 3000)},
           {"128 x 128, 0.0125", at("128", "0.0125", 1500)},
           {"256 x 256, 0.00625", at("256", "0.00625", 1000)},
           {"64 x 16, 0.025", at("64x16", "0.025", 5000)},
           {"10 x 100, 0.016", at("10x100", "0.016", 5000)},
           {"8 x 8 x 8, 0.2", at("8", "0.2", 5000, {"n=3"})},
           {"32 x 32, saturated", at("32", "0.2", 2000)},
           {"32 x 32, iSLIP", middling({"vc_allocator=islip", "sw_allocator=islip"})},
           {"32 x 32, 8 channels", middling({"num_vcs=8"})},
           {"32 x 32, 16 channels", middling({"num_vcs=16"})},
           {"32 x 32, one-flit packets", middling({"packet_size=1"})},
           {"32 x 32, a torus", middling({"topology=torus"})},
           {"32 x 32, from a trace", middling({"--packets", trace.string()})},
           {"32 x 32, with `--congestion`", middling({"--congestion"})},
           {"256 x 256, 0.000001", at("256", "0.000001", 20'000)}})
    compare_kernels(name, load, rival, rounds);
  std::filesystem::remove(trace);

  const Finished largest = run_load(TACTUS_PROGRAM, at("1024", "0.0015", 3000), {});
  fmt::print("\n1024 x 1024 at 0.0015 takes {:.0f} MiB.\n", largest.peak_mib);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
