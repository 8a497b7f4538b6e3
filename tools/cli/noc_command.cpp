// tactus noc
#include <fmt/format.h>

#include <filesystem>
#include <tactus/noc/simulation.hpp>

#include "command.hpp"
#include "output.hpp"
#include "run_flags.hpp"
#include "supervisor.hpp"

namespace tactus::cli {
namespace {

struct NocArguments {
  std::vector<std::string> settings;
  std::int64_t cycles = 0;
  Duration cycle_time = std::chrono::microseconds{100};
  RunFlags run{.options = {.window = infinity}};
};

noc::Config read_config(const NocArguments& arguments) {
  std::vector<std::filesystem::path> files;
  std::vector<std::string> overrides;
  for (const std::string& argument : arguments.settings) {
    std::error_code ignored;
    if (argument.find('=') == std::string::npos ||
        std::filesystem::is_regular_file(argument, ignored)) {
      files.emplace_back(argument);
    } else {
      overrides.push_back(argument);
    }
  }
  std::vector<std::string> notes;
  noc::Config config = noc::read_config(
      files, overrides, files.empty() ? noc::built_in_mesh() : noc::Config{}, &notes);
  for (const std::string& note : notes) warn(note);
  if (arguments.run.has_seed) config.seed = arguments.run.options.seed;
  return config;
}

Json to_json(const noc::Figures& figures, const noc::Config& config) {
  return {{"verdict", to_string(figures.verdict)},
          {"reason", figures.reason},
          {"seed", config.seed},
          {"cycles", figures.cycles},
          {"packets", figures.packets},
          {"packet_latency", figures.packet_latency},
          {"network_latency", figures.network_latency},
          {"offered_flit_rate", figures.offered_flit_rate},
          {"injected_flit_rate", figures.injected_flit_rate},
          {"accepted_flit_rate", figures.accepted_flit_rate},
          {"hops", figures.hops},
          {"flits_injected", figures.flits_injected},
          {"flits_ejected", figures.flits_ejected},
          {"flits_in_flight", figures.flits_in_flight}};
}

Table summarise(const noc::Result& result, const noc::Config& config) {
  const noc::Figures& figures = result.figures;
  const auto cycles = static_cast<std::uint64_t>(figures.cycles);
  const std::vector<int> sides(static_cast<std::size_t>(config.n), config.k);
  Table table{fmt::format("{}{} {}, {} traffic: {}{}{}", fmt::join(sides, " x "),
                          config.n == 1 ? "-node" : "", to_string(config.topology),
                          to_string(config.traffic), to_string(figures.verdict),
                          figures.reason.empty() ? "" : ", since ", figures.reason),
              {}};
  if (figures.packets == 0) {
    table.rows.emplace_back("latency", "unknown: no packet arrived");
  } else {
    table.rows = {{"packet latency", fmt::format("{:.2f} cycles, over {} packets",
                                                 figures.packet_latency, grouped(figures.packets))},
                  {"network latency", fmt::format("{:.2f} cycles", figures.network_latency)},
                  {"hops", fmt::format("{:.3f}", figures.hops)}};
  }
  table.rows.emplace_back("throughput",
                          fmt::format("{:.4f} flits per node and cycle, of {:.4f} offered",
                                      figures.accepted_flit_rate, figures.offered_flit_rate));
  table.rows.emplace_back("speed", fmt::format("{} cycles ({})", grouped(cycles),
                                               per_second(cycles, result.report.run_time)));
  return table;
}

Exit run_noc(const NocArguments& arguments) {
  const noc::Config config = read_config(arguments);
  noc::Simulation simulation{config, arguments.run.options, arguments.cycle_time};

  const auto progress = [&simulation] {
    const auto [cycles, expected] = simulation.progress();
    return static_cast<double>(cycles) / static_cast<double>(std::max<std::int64_t>(expected, 1));
  };
  const noc::Result result = [&] {
    const Supervisor supervisor{[&simulation] { simulation.stop(); }, progress};
    return arguments.cycles > 0 ? simulation.run_cycles(arguments.cycles) : simulation.run();
  }();
  return print_run({summarise(result, config), "noc", to_json(result.figures, config)},
                   result.report, arguments.run.json);
}

}  // namespace

void add_noc_command(CLI::App& app, Action& action) {
  CLI::App& command = *app.add_subcommand("noc", "Simulate a network on chip, flit by flit");
  NocArguments& arguments = on_choice(command, action, run_noc);
  command
      .add_option("settings", arguments.settings,
                  "A BookSim file, then key=value overrides (default: a built-in 8 x 8 mesh)")
      ->type_name("");
  add_count(command, "--cycles", arguments.cycles, std::int64_t{1}, INT64_MAX,
            "Run exactly N cycles, with no warm-up, convergence test or drain")
      ->default_str("");
  add_run_flags(command, arguments.run);
  add_duration(command, "--cycle-time", arguments.cycle_time, "The length of a cycle")
      ->group("Real time");
  command.footer(
      "Examples:\n"
      "  tactus noc k=32 injection_rate=0.05\n"
      "  tactus noc mesh.cfg traffic=transpose --json\n"
      "  tactus noc --mode realtime --cycle-time 200us --cycles 5000");
}

}  // namespace tactus::cli
