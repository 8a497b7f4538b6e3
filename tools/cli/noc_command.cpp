// tactus noc
#include <fmt/ranges.h>

#include <filesystem>
#include <iostream>
#include <tactus/error.hpp>
#include <tactus/report/booksim.hpp>

#include "clustered.hpp"
#include "command.hpp"
#include "command/clashes.hpp"
#include "command/run_flags.hpp"
#include "command/supervisor.hpp"
#include "noc_files.hpp"
#include "noc_studies.hpp"

namespace tactus::cli {
namespace {

constexpr std::int64_t pacing_cycles = 2000;

struct NocArguments {
  std::vector<std::string> settings;
  std::int64_t cycles = 0;
  noc::Setup setup;
  std::string packets;
  std::string netrace;
  int region = -1;
  bool ignores_dependencies = false;
  std::optional<noc::Collective::Kind> collective;
  noc::Collective collective_sizes;
  NocFiles::Names files;
  bool as_booksim = false;
  std::string sweep;
  std::string csv;
  bool finds_cycle_time = false;

  RunFlags run{.options = {.window = infinity}};
};

bool needs_routers(const RunFiles& files) {
  return !files.trace.empty() || !files.graph.empty() || !files.log.empty();
}

/// Whether it is asked to write something that follows one run as it goes.
bool follows_a_run(const NocArguments& arguments) {
  const RunFiles& files = arguments.run.files;
  return !arguments.files.packet_log.empty() || !arguments.files.sent_packets.empty() ||
         !files.log.empty() || !files.trace.empty();
}

void warn_of_unused_flags(const NocArguments& arguments) {
  const bool sweeps = !arguments.sweep.empty();
  if (arguments.setup.congestion && arguments.run.files.report.empty() &&
      (sweeps || arguments.as_booksim))
    warn(fmt::format("with {}, congestion is shown only by --report",
                     sweeps ? "--sweep" : "--booksim"));
  if (arguments.run.fail_on_miss && (sweeps || arguments.finds_cycle_time))
    warn("--fail-on-miss is for a single run");
}

void warn_of_unused_settings(const noc::Config& config, const NocArguments& arguments) {
  if (config.print_csv_results && !arguments.as_booksim) warn("print_csv_results is for --booksim");
  if (!config.stats_out.empty() && (!arguments.sweep.empty() || arguments.finds_cycle_time))
    warn("stats_out is for a single run");
  if (config.measures_energy() && !arguments.sweep.empty())
    warn("energy is counted only in a single run");
  const bool has_workload =
      !arguments.packets.empty() || !arguments.netrace.empty() || arguments.collective;
  if (config.sim_count > 1 && (arguments.cycles > 0 || has_workload))
    warn("sim_count does not repeat --cycles, a trace or a collective");
  const bool repeats =
      config.sim_count > 1 || (config.sim_type == noc::SimType::batch && config.batch_count > 1);
  if (repeats && arguments.cycles == 0 && !has_workload && follows_a_run(arguments))
    warn("logs and traces are of the first run alone, whatever sim_count and batch_count are");
}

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
  warn_of_unused_flags(arguments);
  warn_of_unused_settings(config, arguments);

  if (arguments.as_booksim) write_booksim_config(std::cout, files, overrides);
  files.insert(files.end(), {config.network_file, arguments.packets, arguments.netrace});
  refuse_to_overwrite("stats_out =", config.stats_out, files);
  for (const CLI::Option* output : arguments.run.command->get_options(writes_a_file)) {
    if (output->count() > 0)
      refuse_to_overwrite(output->get_name(), output->results().back(), files);
  }
  if (arguments.run.files.has_seed) config.seed = arguments.run.options.seed;
  return config;
}

noc::Setup setup_of(const NocArguments& arguments) {
  noc::Setup setup = arguments.setup;
  setup.statistics = arguments.as_booksim;
  setup.netrace.file = arguments.netrace;
  (noc::is_netrace(arguments.packets) ? setup.netrace.file : setup.packets) = arguments.packets;
  setup.netrace.dependencies = !arguments.ignores_dependencies;
  if (arguments.region >= 0) setup.netrace.region = arguments.region;
  if (setup.netrace.file.empty() && (setup.netrace.region || arguments.ignores_dependencies))
    throw SetupError{"--region and --ignore-dependencies are for a netrace file"};
  if (arguments.collective)
    setup.collective = {*arguments.collective, arguments.collective_sizes.flits,
                        arguments.collective_sizes.root};
  return setup;
}

/// Before the runtime is asked for, which would take an automatic kernel to be meant as scalar.
noc::KernelChoice settle_kernel(const noc::Config& config, const noc::Setup& setup,
                                const RunFlags& flags) {
  noc::KernelChoice kernel = choose_kernel(config, flags.options, setup);
  if (!needs_routers(flags.files)) return kernel;
  const std::string reason = flags.files.log.empty()
                                 ? "--trace and --graph need a model for each router"
                                 : "--log needs a model for each router";
  if (setup.kernel == noc::Kernel::vector)
    throw SetupError{"the vector kernel cannot serve, since " + reason};
  return {noc::Kernel::scalar, {}, reason};
}

Exit run_once(const noc::Config& config, noc::Setup setup, const NocArguments& arguments) {
  const Moment began = this_moment();
  Runner runner{arguments.run.files};
  NocFiles files{arguments.files, config, arguments.run, setup, runner.logs()};
  const noc::KernelChoice kernel = settle_kernel(config, setup, arguments.run);
  // A checkpoint has its kernel, and cannot begin to measure congestion.
  setup.restore = runner.restored();
  if (!setup.restore || needs_routers(arguments.run.files)) setup.kernel = kernel.name;
  setup.congestion |= !arguments.run.files.report.empty() && !setup.restore;
  setup.allows_checkpoints = !arguments.run.files.save.empty();
  setup.attachment = [&runner](Archive& archive) { runner.logs().checkpoint(archive); };
  if (setup.checkpoint_cycles > 0)
    setup.on_checkpoint = [&runner](const Checkpoint& checkpoint) { runner.save(checkpoint); };
  noc::Simulation simulation{config, arguments.run.options, setup};
  if (arguments.cycles > 0 && arguments.cycles < simulation.cycle())
    throw SetupError{fmt::format("--cycles counts from zero, and {} is already at cycle {}",
                                 arguments.run.files.restore, simulation.cycle())};
  Runtime& runtime = simulation.runtime();
  runner.attach(runtime, arguments.run.options.mode);

  const auto progress = [&simulation] {
    const auto [cycles, expected] = simulation.progress();
    return static_cast<double>(cycles) / static_cast<double>(std::max<std::int64_t>(expected, 1));
  };
  NetworkRun run{config, {}, setup};
  noc::Result& result = run.result;
  {
    const Supervisor supervisor{[&simulation] { simulation.stop(); }, progress};
    runner.attend(runtime, [&] {
      result = arguments.cycles > 0 ? simulation.run_cycles(arguments.cycles - simulation.cycle())
                                    : simulation.run();
      if (setup.allows_checkpoints) runner.save(simulation.checkpoint());
    });
  }
  if (!setup.restore) result.kernel = kernel;
  // Files go first, since the terminal may have gone.
  files.finish(run);
  runner.draw([&run](const Timeline& timeline) { return page_of(run, timeline); });
  for (const std::string& warning : result.report.warnings) warn(warning);
  if (arguments.as_booksim) {
    write_booksim_results(std::cout, run, this_moment() - began);
  } else {
    print_result(run, arguments.run.json);
  }
  const Exit status = was_interrupted(result.report) ? Exit::interrupted : Exit::ok;
  return arguments.run.judge(status, result.report.mandatory.missed > 0);
}

Exit run_noc(const NocArguments& arguments) {
  const noc::Config config = read_config(arguments);
  noc::Study study{arguments.run.options, setup_of(arguments), arguments.cycles};
  // A single run has this among its warnings.
  if (config.topology == noc::Topology::anynet &&
      (!arguments.sweep.empty() || arguments.finds_cycle_time)) {
    if (const auto ring = find_dependency_cycle(config); !ring.empty())
      warn(noc::describe_dependency_cycle(ring));
  }
  if (!arguments.sweep.empty())
    return run_sweep(config, study, arguments.sweep, {arguments.csv, arguments.run.files.report},
                     arguments.run.json);
  if (!arguments.csv.empty()) throw SetupError{"--csv is for a sweep"};
  if (!arguments.finds_cycle_time) return run_once(config, study.setup, arguments);

  if (study.options.mode == Mode::logical) study.options.mode = Mode::realtime;
  if (study.cycles == 0) study.cycles = pacing_cycles;
  return run_pacing(config, study, arguments.run.json);
}

void add_workload_flags(CLI::App& command, NocArguments& arguments) {
  using enum noc::Collective::Kind;
  const std::string group = "In place of the traffic";
  CLI::Option* const packets =
      command.add_option("--packets", arguments.packets, "Send the packets of a trace")
          ->type_name("F.csv")
          ->group(group);
  CLI::Option* const netrace =
      command.add_option("--netrace", arguments.netrace, "Send those of a netrace file")
          ->type_name("F.tra.bz2")
          ->excludes(packets)
          ->group(group);
  add_count(command, "--region", arguments.region, 0, INT32_MAX,
            "Play only that region of it, counting from 0")
      ->default_str("")
      ->group(group);
  command
      .add_flag("--ignore-dependencies", arguments.ignores_dependencies,
                "Send each of its packets in its own cycle")
      ->group(group);
  CLI::Option* const collective =
      add_choice(command, "--collective", arguments.collective,
                 {{"all-reduce", all_reduce}, {"all-to-all", all_to_all}, {"broadcast", broadcast}},
                 "Time an operation among all the nodes")
          ->excludes(packets, netrace)
          ->group(group);
  add_count(command, "--flits", arguments.collective_sizes.flits, std::int64_t{1},
            std::int64_t{1} << 40U, "The data that a node has for it")
      ->needs(collective)
      ->group(group);
  add_count(command, "--root", arguments.collective_sizes.root, 0U, UINT32_MAX,
            "The node that a broadcast starts from")
      ->needs(collective)
      ->group(group);
}

}  // namespace

void add_noc_command(CLI::App& app, Action& action) {
  CLI::App& command = *app.add_subcommand("noc", "Simulate a network on chip, flit by flit");
  auto& arguments = on_choice(command, action, maybe_clustered<NocArguments, run_noc>);
  command
      .add_option("settings", arguments.settings,
                  "A BookSim file, then key=value overrides (default: a built-in 8 x 8 mesh)")
      ->type_name("");
  add_count(command, "--cycles", arguments.cycles, std::int64_t{1}, INT64_MAX,
            "Run exactly N cycles, with no warm-up, convergence test or drain")
      ->default_str("");
  CLI::Option* const sweep =
      command
          .add_option("--sweep", arguments.sweep,
                      "A range of injection rates, or auto to find the saturation point")
          ->type_name("FIRST:LAST:STEP|auto");
  command.add_option("--csv", arguments.csv, "Write the sweep's points")->type_name("F.csv");
  command.add_flag("--congestion", arguments.setup.congestion,
                   "Measure each link's use, and each router's buffers and stalls");
  add_workload_flags(command, arguments);
  CLI::Option* const writes = command
                                  .add_option("--write-packets", arguments.files.sent_packets,
                                              "Write the packets that are sent as a trace")
                                  ->type_name("F.csv")
                                  ->excludes(sweep);
  CLI::Option* const log = command
                               .add_option("--packet-log", arguments.files.packet_log,
                                           "Write each packet that arrives, with its times")
                               ->type_name("F.csv")
                               ->excludes(sweep);
  command.add_flag("--paths", arguments.setup.paths, "Add the routers that each one passed")
      ->needs(log);
  CLI::Option* const booksim =
      command.add_flag("--booksim", arguments.as_booksim, "Print as BookSim does")->excludes(sweep);
  add_choice(
      command, "--kernel", arguments.setup.kernel,
      {{"auto", noc::Kernel::automatic},
       {"scalar", noc::Kernel::scalar},
       {"vector", noc::Kernel::vector}},
      "A model for each router, or tiles of routers in vector code; the figures are the same");
  command
      .add_option("--instructions", arguments.setup.instructions,
                  "For the vector kernel (default: the fastest)")
      ->type_name(fmt::format("{}", fmt::join(noc::instruction_sets(), "|")));

  add_run_flags(command, arguments.run);
  booksim->excludes("--json");
  CLI::Option* const cycle_time =
      add_duration(command, "--cycle-time", arguments.setup.cycle_time, "The length of a cycle")
          ->group("Real time");
  add_deadline_flags(command, arguments.run);
  const std::string group = "Deadlines";
  command
      .add_flag("--find-cycle-time", arguments.finds_cycle_time,
                "Find the shortest cycle that this host sustains")
      ->excludes(sweep, writes, log, booksim, cycle_time)
      ->group(group);
  add_picture_flags(command, arguments.run);
  for (const char* picture : {"--trace", "--graph", "--log"}) sweep->excludes(picture);
  for (const char* picture : {"--trace", "--graph", "--log", "--report"})
    command.get_option("--find-cycle-time")->excludes(picture);
  add_duration(command, "--router-wcet", arguments.setup.router_wcet,
               "The cost of a router's cycle, for predict mode")
      ->group(group);
  add_duration(command, "--sample-wcet", arguments.setup.sample_wcet,
               "The cost of a sample of its congestion")
      ->group(group);
  add_checkpoint_flags(command, arguments.run);
  add_count(command, "--save-every", arguments.setup.checkpoint_cycles, std::int64_t{1}, INT64_MAX,
            "Write it after every N cycles too")
      ->default_str("")
      ->needs("--save")
      ->group("Checkpoints");
  for (const char* flag : {"--save", "--restore"})
    command.get_option(flag)->excludes("--sweep", "--find-cycle-time");
  add_cluster_flags(command, arguments.run);
  command.footer(
      "Examples:\n"
      "  tactus noc k=32 injection_rate=0.05\n"
      "  tactus noc mesh.cfg traffic=transpose --json\n"
      "  tactus noc routing_function=xy_yx --sweep auto --csv curve.csv\n"
      "  tactus noc topology=fattree k=4 n=3 --collective all-reduce --flits 4096\n"
      "  tactus noc --mode realtime --cycle-time 200us --cycles 5000");
}

}  // namespace tactus::cli
