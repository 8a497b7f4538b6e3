// tactus example autoware and queue
#include <fmt/format.h>

#include <tactus/error.hpp>

#include "command.hpp"
#include "command/studies.hpp"
#include "examples/autoware.hpp"
#include "examples/queue.hpp"
#include "output/deadline_output.hpp"

namespace tactus::cli {
namespace {

struct AutowareArguments {
  examples::Autoware::Shape shape;
  std::optional<double> load;
  Time until = std::chrono::seconds{5};
  RunFlags run{.options = {.mode = Mode::realtime, .workers = 1}};
};

Exit run_autoware(const AutowareArguments& arguments) {
  Runner runner{arguments.run.files};
  examples::Autoware::Shape shape = arguments.shape;
  if (arguments.load) {
    if (std::isnan(*arguments.load) || *arguments.load < 0 || *arguments.load > 1000)
      throw SetupError{"--load must be from 0 to 1000"};
    shape.optional_work =
        examples::Autoware::work_for(*arguments.load * arguments.run.options.workers);
  }
  examples::Autoware model{shape};
  const Report report = runner.run(model, arguments.run.options, arguments.until,
                                   [&model](Runtime& runtime) { model.time_planner(runtime); });
  const examples::Autoware::Score score = model.score();
  const Table table{
      "The Autoware reference system, to " + rounded(report.now),
      {{"work", fmt::format("{} a node on the hot path, {} elsewhere", rounded(shape.hot_work),
                            rounded(shape.optional_work))},
       {"front lidar", fmt::format("{} samples, {} collision estimates",
                                   grouped(score.lidar_samples), grouped(score.estimates))},
       {"dropped", fmt::format("{} samples in transform nodes, {} of them on the hot path",
                               grouped(score.dropped), grouped(score.dropped_on_hot_path))},
       {"planner",
        fmt::format("{} runs; jitter {} on average, {} at worst", grouped(score.planner_runs),
                    rounded(score.mean_jitter), rounded(score.worst_jitter))},
       {"mandatory", report.deadlines_checked() ? grouped(report.mandatory.missed) + " missed"
                                                : "not checked"}}};
  const Json json{{"lidar_samples", score.lidar_samples},
                  {"estimates", score.estimates},
                  {"dropped", score.dropped},
                  {"dropped_on_hot_path", score.dropped_on_hot_path},
                  {"planner_runs", score.planner_runs},
                  {"planner_jitter_ns",
                   {{"mean", score.mean_jitter.count()}, {"max", score.worst_jitter.count()}}}};
  return arguments.run.judge(runner.conclude({table, "autoware", json}, report, arguments.run.json),
                             has_missed(report));
}

void add_autoware(CLI::App& examples, Action& action) {
  CLI::App& command = *examples.add_subcommand(
      "autoware", "A car's lidar pipeline and planners: the Autoware reference system");
  auto& arguments = on_choice(command, action, run_autoware);
  auto& shape = arguments.shape;
  add_duration(command, "--hot-work", shape.hot_work, "Of each node on the hot path");
  CLI::Option* const work =
      add_duration(command, "--optional-work", shape.optional_work, "Of each other node");
  command
      .add_option_function<double>(
          "--load", [&arguments](double load) { arguments.load = load; },
          "Set that so as to ask for this many times the workers' time")
      ->type_name("X")
      ->excludes(work);
  add_duration(command, "--deadline", shape.deadline, "Of the hot path");
  command.add_flag("--preemptible", shape.is_preemptible, "Make the other nodes preemptible");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_run_flags(command, arguments.run);
  command.get_option("--workers")->description("Worker threads")->default_str("1");
  add_deadline_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
  add_timeline_flag(command, arguments.run);
}

struct QueueArguments {
  examples::Queue::Shape shape;
  ReplicationOptions replications{.runs = 1};
  Time until = std::chrono::seconds{20};
  RunFlags run{.options = {.warm_up = std::chrono::seconds{1}}};
};

Exit run_queue(const QueueArguments& arguments) {
  const examples::Queue::Shape& shape = arguments.shape;
  if (shape.interarrival == Duration{} || shape.interarrival.is_infinite() ||
      shape.service.is_infinite() || shape.utilization() >= 1)
    throw SetupError{
        "--service must be less than --interarrival times --servers, and both finite, or the queue "
        "has no mean"};
  const std::string title =
      fmt::format("M/M/{} at a utilisation of {:.3g}", shape.servers, shape.utilization());
  const Table theory{title + ", in theory",
                     {{"station.wait", rounded(shape.mean_wait())},
                      {"station.length", fmt::format("{:.5g}", shape.mean_length())}}};
  if (arguments.replications.runs == 1) {
    Runner runner{arguments.run.files};
    examples::Queue model{shape};
    const Report report = runner.run(model, arguments.run.options, arguments.until);
    const Json json{
        {"theory", {{"wait_ns", shape.mean_wait().count()}, {"length", shape.mean_length()}}}};
    return runner.conclude({theory, "queue", json}, report, arguments.run.json);
  }
  const RunFiles& files = arguments.run.files;
  if (!files.log.empty() || !files.trace.empty() || !files.graph.empty())
    throw SetupError{"--log, --trace and --graph are for a single run"};
  StudyOutputs outputs{arguments.run, title};
  const Study study{[&shape](Coupled& top) { examples::Queue::build(top, shape); },
                    arguments.run.options, arguments.until};
  const Replications result = supervise(
      study, [&](const Study& watched) { return replicate(watched, arguments.replications); });
  const Exit status = outputs.conclude(result);
  if (!arguments.run.json) print(theory);
  return status;
}

void add_queue(CLI::App& examples, Action& action) {
  CLI::App& command =
      *examples.add_subcommand("queue", "An M/M/c queue, with statistics and replications");
  auto& arguments = on_choice(command, action, run_queue);
  add_count(command, "--servers", arguments.shape.servers, 1U, 1'000'000U, "Servers");
  add_duration(command, "--interarrival", arguments.shape.interarrival,
               "From one customer to the next, on average");
  add_duration(command, "--service", arguments.shape.service,
               "How long a server takes, on average");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_warm_up_flag(command, arguments.run.options);
  add_run_flags(command, arguments.run);
  add_replication_flags(command, arguments.replications);
  add_picture_flags(command, arguments.run);
}

}  // namespace

void add_study_examples(CLI::App& examples, Action& action) {
  add_autoware(examples, action);
  add_queue(examples, action);
}

}  // namespace tactus::cli
