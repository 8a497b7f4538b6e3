// tactus run and tactus profile
#include <fmt/format.h>

#include <cmath>
#include <tactus/host.hpp>
#include <tactus/machine/machines.hpp>

#include "clustered.hpp"
#include "command.hpp"
#include "command/range.hpp"
#include "command/run_flags.hpp"
#include "command/runner.hpp"
#include "command/studies.hpp"
#include "output/csv_file.hpp"
#include "output/deadline_output.hpp"
#include "outside.hpp"

namespace tactus::cli {
namespace {

using machine::Design;
using machine::Machines;

/// Workers are added until they would be no busier than this.
constexpr double comfortable_load = 0.7;

struct FileArguments {
  std::string file;
  std::string placement;
  Time until = infinity;
  RunFlags run{.options = {.mode = Mode::realtime}};

  // For `run`.
  double load = 1;
  std::string outputs;

  // For `profile`.
  std::string loads = "0.5:3:0.25";
  bool has_policy = false;
};

std::optional<machine::Placement> given_placement(const FileArguments& arguments,
                                                  const Design& design) {
  if (arguments.placement.empty()) return std::nullopt;
  machine::Placement placement = read_placement(arguments.placement, design);
  if (const unsigned asked = arguments.run.options.workers;
      asked != 0 && asked != placement.workers && !arguments.run.joins_cluster &&
      ranks_of(arguments.run.options) == 1)
    throw SetupError{fmt::format("{} is for {} workers, not the {} of --workers",
                                 arguments.placement, placement.workers, asked)};
  return placement;
}

/// Settles the number of workers, and places the models by their load.
Options place(Machines& machines, const Design& design, Options options,
              const std::optional<machine::Placement>& given) {
  const unsigned ranks = ranks_of(options);
  if (given) {
    machines.place(*given);
    options.workers = (given->workers + ranks - 1) / ranks;
    return options;
  }
  if (options.mode == Mode::logical) return options;
  // Hosts differ, and the ranks must all come to the same number.
  if (options.workers == 0 && (options.cluster != nullptr || ranks > 1)) options.workers = 1;
  if (options.workers == 0) options.workers = static_cast<unsigned>(options.cpus.size());
  if (options.workers == 0) {
    const bool is_real = options.mode == Mode::realtime;
    double wanted =
        is_real ? std::ceil(machines.utilization() * options.speed / comfortable_load) : 1;
    wanted = std::max<double>(wanted, workers_named(design));
    const double most = is_real ? describe_host().usable_cores() : max_workers;
    options.workers = static_cast<unsigned>(std::max(1.0, std::min(wanted, most)));
  }
  machines.spread_over(options.workers * ranks);
  return options;
}

void record_outputs(Runtime& runtime, const Machines& machines, CsvFile& file) {
  for (const auto* port : machines.outputs()) {
    runtime.observe(*port, [&file, &machines, port](Time time, machine::Value value) {
      file.write({std::to_string(time.count()), port->owner().name(), port->name(),
                  machines.text_of(value)});
    });
  }
}

bool is_standard_output(const Design::Actuator& actuator) {
  return actuator.to.kind == Endpoint::Kind::standard_output;
}

/// A simulation must repeat, and must drive no real device, so it gets only standard output.
void open_ports(const Design& design, const Machines& machines, Runtime& runtime,
                OutsidePorts& ports, const RunFlags& run) {
  const bool is_live = run.options.mode == Mode::realtime && run.files.replay.empty();
  for (std::size_t i = 0; is_live && i < design.sensors.size(); ++i) {
    const unsigned rank = design.sensors[i].rank;
    ports.announce(machines.open_sensor(i, ports.on(rank, runtime)), rank);
  }
  for (std::size_t i = 0; i < design.actuators.size(); ++i) {
    const unsigned rank = design.actuators[i].rank;
    Gateway& gateway = ports.on(rank, runtime);
    if (!is_live && !is_standard_output(design.actuators[i])) continue;
    const Endpoint opened = machines.open_actuator(i, gateway);
    if (opened.kind == Endpoint::Kind::tcp) ports.announce(opened, rank);
  }
  // Its counts are given even if nothing was opened.
  std::ignore = ports.on(0, runtime);
  if (!is_live && run.files.replay.empty() &&
      (!design.sensors.empty() || !std::ranges::all_of(design.actuators, is_standard_output)))
    warn("sensors and sockets are opened only in realtime mode");
}

Exit run_file(const FileArguments& arguments) {
  Runner runner{arguments.run.files};
  const Design design = machine::read_design(arguments.file);
  Machines machines{design, arguments.load};
  Options options =
      place(machines, design, arguments.run.options, given_placement(arguments, design));
  options.ordered_observers = true;

  std::optional<CsvFile> outputs;
  if (!arguments.outputs.empty()) {
    outputs.emplace(own_output(arguments.outputs, arguments.run), output_columns);
    runner.logs().add("--outputs", arguments.outputs, outputs->file());
  }

  const bool writes_lines = std::ranges::any_of(design.actuators, is_standard_output);
  if (writes_lines) claim_standard_output(arguments.run.json);
  OutsidePorts ports{arguments.run, design.limits};
  const auto prepare = [&](Runtime& runtime) {
    machines.script(runtime);
    if (outputs) record_outputs(runtime, machines, *outputs);
    if (!design.sensors.empty() || !design.actuators.empty())
      open_ports(design, machines, runtime, ports, arguments.run);
  };
  const Report report = runner.run(machines, options, arguments.until, prepare);
  if (outputs) outputs->finish(was_interrupted(report));

  Findings findings{summarise_deadlines(report),
                    "run",
                    {{"admission", to_string(options.admission)}, {"load", arguments.load}}};
  ports.add_traffic(findings);
  if (writes_lines) leave_standard_output();
  Page page;
  page.subject = arguments.file;
  return arguments.run.judge(runner.conclude(findings, report, arguments.run.json, page),
                             has_missed(report));
}

/// A profile makes many runs, and Ctrl-C would lose the one that it stops.
void refuse_if_endless(const Design& design) {
  constexpr std::uint64_t most_transitions = 1'000'000;
  constexpr int instants_between_looks = 64;
  Machines machines{design};
  Runtime runtime{machines, {.workers = 1}};
  machines.script(runtime);
  for (int instants = 1; !runtime.step().next.is_infinite(); ++instants) {
    if (instants % instants_between_looks == 0 && runtime.report().transitions > most_transitions)
      throw SetupError{
          "--until inf would never end, since the model does not come to rest; give a time"};
  }
}

Exit profile_file(const FileArguments& arguments) {
  if (arguments.run.options.mode == Mode::logical)
    throw SetupError{"--mode logical ignores deadlines; use realtime or predict"};
  const std::vector<double> loads = range_of("--load", arguments.loads);
  const Design design = machine::read_design(arguments.file);
  if (arguments.until.is_infinite()) refuse_if_endless(design);
  SweepOptions swept{loads};
  if (arguments.has_policy) swept.policies = {arguments.run.options.admission};
  // All points get the workers that the highest load does, or they could not be compared.
  Machines heaviest{design, loads.back()};
  const auto placement = given_placement(arguments, design);
  Options options = place(heaviest, design, arguments.run.options, placement);
  StudyOutputs outputs{arguments.run, arguments.file};
  const auto run = [&](double load, Admission policy) {
    options.admission = policy;
    Machines machines{design, load};
    return Runner{}.run(machines, place(machines, design, options, placement), arguments.until,
                        [&machines](Runtime& runtime) { machines.script(runtime); });
  };
  const LoadSweep sweep = sweep_load(run, swept);
  return arguments.run.judge(outputs.conclude(sweep), has_missed(sweep));
}

/// Returns --until.
CLI::Option* add_file_flags(CLI::App& command, FileArguments& arguments) {
  Options& options = arguments.run.options;
  command.add_option("model", arguments.file, "A model file")->required()->type_name("");
  CLI::Option* until =
      add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_run_flags(command, arguments.run);
  command.add_option("--placement", arguments.placement, "Place the models as analyze has written")
      ->type_name("F.toml");

  add_deadline_flags(command, arguments.run)->each([&arguments](const std::string&) {
    arguments.has_policy = true;
  });
  add_admission_flags(command, options);
  return until;
}

}  // namespace

void add_model_file_commands(CLI::App& app, Action& action) {
  CLI::App& run = *app.add_subcommand("run", "Run a model file");
  auto& once = on_choice(run, action, maybe_clustered<FileArguments, run_file>);
  add_file_flags(run, once);
  add_tape_flags(run, once.run);
  add_checkpoint_flags(run, once.run);
  add_picture_flags(run, once.run);
  run.add_option("--load", once.load, "Multiply every cost in the file")
      ->type_name("X")
      ->capture_default_str();
  run.add_option("--outputs", once.outputs, "Write every emitted value")->type_name("F.csv");
  add_timeline_flag(run, once.run);

  add_cluster_flags(run, once.run);

  CLI::App& profile =
      *app.add_subcommand("profile", "Run a model file at a range of loads, policy beside policy");
  FileArguments& swept = on_choice(profile, action, profile_file);
  add_file_flags(profile, swept)->required()->default_str("");
  add_report_flag(profile, swept.run.files.report);
  profile.get_option("--admission")->description("Try only this policy")->default_str("");
  profile.add_option("--load", swept.loads, "Factors for every cost in the file")
      ->type_name("FIRST:LAST:STEP")
      ->capture_default_str();
}

}  // namespace tactus::cli
