// tactus run and tactus profile
#include <fmt/format.h>

#include <cmath>
#include <tactus/host.hpp>
#include <tactus/machine/machines.hpp>

#include "clustered.hpp"
#include "command.hpp"
#include "csv_file.hpp"
#include "deadline_output.hpp"
#include "load_sweep.hpp"
#include "outside.hpp"
#include "range.hpp"
#include "run_flags.hpp"
#include "run_page.hpp"
#include "runner.hpp"

namespace tactus::cli {
namespace {

using machine::Design;
using machine::Machines;

/// Workers are added until they would be no busier than this.
constexpr double comfortable_load = 0.7;

constexpr std::array<std::string_view, 9> timeline_columns{"model",  "state",       "kind",
                                                           "worker", "release_ns",  "start_ns",
                                                           "end_ns", "deadline_ns", "outcome"};

struct FileArguments {
  std::string file;
  std::string placement;
  Time until = infinity;
  RunFlags run{.options = {.mode = Mode::realtime}};

  // For `run`.
  double load = 1;
  std::string outputs;
  std::string timeline;
  // For `profile`.
  std::string loads = "0.5:3:0.25";
  bool has_policy = false;
};

std::optional<machine::Placement> given_placement(const FileArguments& arguments,
                                                  const Design& design) {
  if (arguments.placement.empty()) return std::nullopt;
  machine::Placement placement = read_placement(arguments.placement, design);
  if (const unsigned asked = arguments.run.options.workers;
      asked != 0 && asked != placement.workers && !arguments.run.joins_cluster)
    throw SetupError{fmt::format("{} is for {} workers, not the {} of --workers",
                                 arguments.placement, placement.workers, asked)};
  return placement;
}

/// Settles the number of workers, and places the models by their load.
Options place(Machines& machines, const Design& design, Options options,
              const std::optional<machine::Placement>& given) {
  const unsigned ranks = options.cluster != nullptr ? options.cluster->ranks() : 1;
  if (given) {
    machines.place(*given);
    options.workers = (given->workers + ranks - 1) / ranks;
    return options;
  }
  if (options.mode == Mode::logical) return options;
  // Hosts differ, and the ranks must all come to the same number.
  if (options.workers == 0 && options.cluster != nullptr) options.workers = 1;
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

void record_timeline(Runtime& runtime, CsvFile& file) {
  runtime.observe_jobs([&file](const JobRecord& job) {
    const auto ns = [](Duration time) {
      return time.is_infinite() ? std::string{} : std::to_string(time.count());
    };
    const std::string_view kind = job.is_input ? "input" : "output";
    file.write({job.model->name(), job.state, job.is_slice ? "slice" : kind,
                std::to_string(job.worker), ns(job.release), ns(job.start), ns(job.end),
                ns(job.deadline), to_string(job.outcome)});
  });
}

bool is_standard_output(const Design::Actuator& actuator) {
  return actuator.to.kind == Endpoint::Kind::standard_output;
}

/// A simulation must repeat, and must drive no real device, so it gets only standard output.
void open_ports(const Design& design, const Machines& machines, Gateway& gateway,
                const RunFlags& run) {
  const bool is_live = run.options.mode == Mode::realtime && run.files.replay.empty();
  std::vector<Endpoint> listening;
  for (std::size_t i = 0; is_live && i < design.sensors.size(); ++i)
    listening.push_back(machines.open_sensor(i, gateway));
  for (std::size_t i = 0; i < design.actuators.size(); ++i) {
    if (!is_live && !is_standard_output(design.actuators[i])) continue;
    const Endpoint opened = machines.open_actuator(i, gateway);
    if (opened.kind == Endpoint::Kind::tcp) listening.push_back(opened);
  }
  for (auto each = listening.begin(); each != listening.end(); ++each) {
    if (std::find(listening.begin(), each, *each) == each) announce(*each);
  }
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
  std::optional<CsvFile> timeline;
  if (!arguments.outputs.empty())
    outputs.emplace(own_output(arguments.outputs, arguments.run), output_columns);
  if (!arguments.timeline.empty()) timeline.emplace(arguments.timeline, timeline_columns);
  if (arguments.run.joins_cluster && !(design.sensors.empty() && design.actuators.empty()))
    throw SetupError{"sensors and actuators cannot be had in a cluster"};
  const bool writes_lines = std::ranges::any_of(design.actuators, is_standard_output);
  if (writes_lines) claim_standard_output(arguments.run.json);
  std::optional<Gateway> gateway;
  const auto prepare = [&](Runtime& runtime) {
    machines.script(runtime);
    if (outputs) record_outputs(runtime, machines, *outputs);
    if (timeline) record_timeline(runtime, *timeline);
    if (!design.sensors.empty() || !design.actuators.empty())
      open_ports(design, machines, gateway.emplace(runtime, design.limits), arguments.run);
  };
  const Report report = runner.run(machines, options, arguments.until, prepare);
  if (outputs) outputs->finish(was_interrupted(report));
  if (timeline) timeline->finish(was_interrupted(report));

  Findings findings{summarise_deadlines(report),
                    "run",
                    {{"admission", to_string(options.admission)}, {"load", arguments.load}}};
  if (gateway) add_traffic(findings, *gateway);
  if (writes_lines) leave_standard_output();
  report::Page page;
  page.subject = arguments.file;
  const Exit status = runner.conclude(findings, report, arguments.run.json, page);
  const bool has_missed = report.mandatory.missed > 0 || report.activities.overdue > 0;
  return status == Exit::ok && arguments.run.fail_on_miss && has_missed ? Exit::check_failed
                                                                        : status;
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
  using enum Admission;
  if (arguments.run.options.mode == Mode::logical)
    throw SetupError{"--mode logical ignores deadlines; use realtime or predict"};
  const std::vector<double> loads = range_of("--load", arguments.loads);
  const Design design = machine::read_design(arguments.file);
  if (arguments.until.is_infinite()) refuse_if_endless(design);
  const auto policies = arguments.has_policy ? std::vector{arguments.run.options.admission}
                                             : std::vector{off, wrt, guarded};
  // All points get the workers that the highest load does, or they could not be compared.
  Machines heaviest{design, loads.back()};
  const auto placement = given_placement(arguments, design);
  Options options = place(heaviest, design, arguments.run.options, placement);
  std::optional<OutputFile> page = open_if_named(arguments.run.files.report);

  Sweep sweep;
  bool interrupted = false;
  for (std::size_t point = 0; point < loads.size() * policies.size() && !interrupted; ++point) {
    const double load = loads[point / policies.size()];
    options.admission = policies[point % policies.size()];
    Machines machines{design, load};
    const Report report =
        Runner{}.run(machines, place(machines, design, options, placement), arguments.until,
                     [&machines](Runtime& runtime) { machines.script(runtime); });
    if (point == 0) std::ranges::for_each(report.warnings, warn);
    interrupted = was_interrupted(report);
    if (!interrupted) sweep.add(load, options.admission, report);
  }
  write_page(page, sweep.page(arguments.file, options));
  sweep.print(options, arguments.run.json, interrupted);
  if (interrupted) return Exit::interrupted;
  return arguments.run.fail_on_miss && sweep.has_missed() ? Exit::check_failed : Exit::ok;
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
  const std::string group = "Deadlines";
  add_choice(command, "--anchor", options.anchor,
             {{"schedule", Anchor::schedule}, {"completion", Anchor::completion}},
             "Start a state when its transition was due, or when it ended")
      ->group(group);
  add_duration(command, "--margin", options.safety_margin,
               "How early guarded plans mandatory work to end, on the real clock")
      ->group(group);
  command
      .add_flag("--charge-activities", options.charge_activities,
                "In predict mode, run activities on their workers' cores")
      ->group(group);
  command
      .add_flag_callback(
          "--local-admission", [&options] { options.global_admission = false; },
          "Ignore the work that an output causes on other workers")
      ->group(group);
  return until;
}

}  // namespace

void add_model_file_commands(CLI::App& app, Action& action) {
  CLI::App& run = *app.add_subcommand("run", "Run a model file");
  auto& once = on_choice(run, action, maybe_clustered<FileArguments, run_file>);
  add_file_flags(run, once);
  add_tape_flags(run, once.run);
  add_picture_flags(run, once.run);
  run.add_option("--load", once.load, "Multiply every cost in the file")
      ->type_name("X")
      ->capture_default_str();
  run.add_option("--outputs", once.outputs, "Write every emitted value")->type_name("F.csv");
  run.add_option("--timeline", once.timeline, "Write every computation and input")
      ->type_name("F.csv");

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
