// Only the form of a value is checked here. The runtime knows what makes sense.
#include "command/run_flags.hpp"

#include <tactus/error.hpp>

namespace tactus::report {

Duration duration_of(const std::string& flag, const std::string& text) {
  try {
    return parse_duration(text);
  } catch (const SetupError& error) {
    throw CLI::ValidationError{flag, error.what()};
  }
}

CLI::Option* add_duration(CLI::App& command, const std::string& name, Duration& value,
                          const std::string& description) {
  const auto read = [&value, name](const std::string& text) { value = duration_of(name, text); };
  return command.add_option_function<std::string>(name, read, description)
      ->type_name("TIME")
      ->default_str(to_string(value));
}

CLI::Option* add_window_flag(CLI::App& command, Options& options) {
  const auto read = [&options](const std::string& text) {
    options.window = text == "auto" ? std::nullopt : std::optional{duration_of("--window", text)};
  };
  return command
      .add_option_function<std::string>(
          "--window", read, "How long to wait for other workers' messages: a time, inf or auto")
      ->type_name("TIME")
      ->default_str(options.window ? to_string(*options.window) : "auto");
}

void add_run_flags(CLI::App& command, RunFlags& flags) {
  Options& options = flags.options;
  command.add_flag("--json", flags.json, "Print one JSON object instead of the summary");
  add_choice(command, "--mode", options.mode,
             {{"logical", Mode::logical}, {"realtime", Mode::realtime}, {"predict", Mode::predict}},
             "Flat out, against the clock, or in real time on simulated cores");
  add_count(command, "--workers", options.workers, 1U, max_workers,
            "Worker threads (default: as many cores as the model gains from)")
      ->default_str("");
  command
      .add_option_function<std::string>(
          "--cpus", [&options](const std::string& text) { options.cpus = cpus_of("--cpus", text); },
          "The CPUs to pin them to, like 0,2-5")
      ->type_name("LIST");
  add_count(command, "--seed", options.seed, std::uint64_t{0}, UINT64_MAX,
            "The seed of all random streams")
      ->each([&flags](const std::string&) { flags.files.has_seed = true; });

  const std::string group = "Real time";
  add_window_flag(command, options)->group(group);
  command.add_option("--speed", options.speed, "Model seconds per wall second")
      ->type_name("X")
      ->capture_default_str()
      ->group(group);
  add_choice(command, "--wait", options.wait,
             {{"hybrid", Wait::hybrid}, {"spin", Wait::spin}, {"sleep", Wait::sleep}},
             "Sleep and then spin until an event, only spin, or only sleep")
      ->group(group);
  add_count(command, "--fifo", options.fifo_priority, 1, 99,
            "Run the workers under SCHED_FIFO at this priority")
      ->default_str("")
      ->group(group);
  command.add_flag("--lock-memory", options.lock_memory, "Keep the process's memory out of swap")
      ->group(group);
}

CLI::Option* add_deadline_flags(CLI::App& command, RunFlags& flags) {
  command
      .add_flag("--fail-on-miss", flags.fail_on_miss, "Exit 3 if a mandatory deadline was missed")
      ->group("Deadlines");
  return add_scheduler_flags(command, flags.options);
}

CLI::Option* add_scheduler_flags(CLI::App& command, Options& options) {
  const std::string group = "Deadlines";
  add_duration(command, "--core-latency", options.core_latency,
               "From core to core, in predict mode")
      ->group(group);
  return add_choice(
             command, "--admission", options.admission,
             {{"off", Admission::off}, {"wrt", Admission::wrt}, {"guarded", Admission::guarded}},
             "Which optional work is run")
      ->group(group);
}

void add_anchor_flag(CLI::App& command, Options& options) {
  add_choice(command, "--anchor", options.anchor,
             {{"schedule", Anchor::schedule}, {"completion", Anchor::completion}},
             "Start a state when its transition was due, or when it ended")
      ->group("Deadlines");
}

void add_predicted_cluster_flags(CLI::App& command, Options& options) {
  const std::string group = "Cluster";
  add_count(command, "--ranks", options.predicted_ranks, 1U, max_workers,
            "In predict mode, simulate so many ranks")
      ->group(group);
  add_duration(command, "--rank-latency", options.rank_latency, "From one of those to another")
      ->group(group);
}

void add_admission_flags(CLI::App& command, Options& options) {
  const std::string group = "Deadlines";
  add_anchor_flag(command, options);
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
}

void add_timeline_flag(CLI::App& command, RunFlags& flags) {
  command.add_option("--timeline", flags.files.timeline, "Write every computation and input")
      ->type_name("F.csv");
}

void add_warm_up_flag(CLI::App& command, Options& options) {
  add_duration(command, "--warm-up", options.warm_up, "What statistics leave out, in model time");
}

CLI::Option* add_replication_flags(CLI::App& command, ReplicationOptions& options) {
  const std::string group = "Replications";
  CLI::Option* const runs = add_count(command, "--runs", options.runs, 1U,
                                      ReplicationOptions::max_runs, "Runs, each with the next seed")
                                ->group(group);
  command.add_option("--confidence", options.confidence, "Of the intervals")
      ->type_name("X")
      ->capture_default_str()
      ->group(group);
  add_count(command, "--threads", options.threads, 1U, max_workers,
            "Runs side by side (default: one on each core)")
      ->default_str("")
      ->group(group);
  return runs;
}

void add_report_flag(CLI::App& command, std::string& file) {
  command.add_option("--report", file, "Write a page with the verdict and charts")
      ->type_name("F.html")
      ->group("Pictures");
}

void add_graph_flag(CLI::App& command, std::string& file) {
  command.add_option("--graph", file, "Write the structure and the placement, for Graphviz")
      ->type_name("F.dot")
      ->group("Pictures");
}

void add_picture_flags(CLI::App& command, RunFlags& flags) {
  const std::string group = "Pictures";
  RunFiles& files = flags.files;
  add_report_flag(command, files.report);
  add_graph_flag(command, files.graph);
  command.add_option("--log", files.log, "Write every transition, with its inputs")
      ->type_name("F.log")
      ->group(group);
  CLI::Option* const trace =
      command.add_option("--trace", files.trace, "Write jobs and messages, for Perfetto")
          ->type_name("F.json")
          ->group(group);
  add_duration(command, "--trace-from", files.traced.from, "Where the trace begins, in model time")
      ->needs(trace)
      ->group(group);
  add_count(command, "--trace-jobs", files.traced.max_jobs, std::size_t{1},
            TraceOptions::jobs_limit, "The most that it holds")
      ->needs(trace)
      ->group(group);
}

void add_checkpoint_flags(CLI::App& command, RunFlags& flags) {
  const std::string group = "Checkpoints";
  command.add_option("--save", flags.files.save, "Write a checkpoint at the end, or on Ctrl-C")
      ->type_name("FILE")
      ->group(group);
  command.add_option("--restore", flags.files.restore, "Start from a checkpoint")
      ->type_name("FILE")
      ->group(group);
}

void add_tape_flags(CLI::App& command, RunFlags& flags) {
  CLI::Option* const record = command.add_option(
      "--record", flags.files.record, "Save all that the clock and the outside world decide");
  record->type_name("FILE")->group("Real time");
  command
      .add_option("--replay", flags.files.replay,
                  "Repeat a recorded run flat out, with no port opened")
      ->type_name("FILE")
      ->group("Real time")
      ->excludes(record);
}

}  // namespace tactus::report
