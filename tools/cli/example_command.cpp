// tactus example
#include <fmt/format.h>

#include <tactus/error.hpp>
#include <tactus/synthetic/devstone.hpp>
#include <tactus/synthetic/phold.hpp>

#include "clustered.hpp"
#include "command.hpp"
#include "command/print_run.hpp"
#include "command/run_flags.hpp"
#include "command/runner.hpp"
#include "examples/gpt.hpp"

namespace tactus::cli {
namespace {

using namespace std::chrono_literals;
using synthetic::Devstone;
using synthetic::Phold;

constexpr int max_count = 10'000'000;

struct GptArguments {
  examples::Gpt::Shape shape;
  Time until = 1s;
  RunFlags run{.options = {.mode = Mode::realtime}};
};

Exit run_gpt(const GptArguments& arguments) {
  if (arguments.shape.period == Duration{}) throw SetupError{"--period must be longer than 0s"};
  Runner runner{arguments.run.files};
  examples::Gpt model{arguments.shape};
  const Report report = runner.run(model, arguments.run.options, arguments.until);
  using Score = examples::Transducer::Score;
  const Score score =
      sum_over_ranks(model.score(), arguments.run, &Score::generated, &Score::solved,
                     &Score::total_turnaround, &Score::bags, &Score::complete_bags);
  const Duration turnaround = score.total_turnaround / std::max<std::uint64_t>(score.solved, 1);
  const Table table{"Generator, processor and transducer, to " + rounded(report.now),
                    {{"jobs", fmt::format("{} generated, {} solved", grouped(score.generated),
                                          grouped(score.solved))},
                     {"mean turnaround", rounded(turnaround)},
                     {"complete bags",
                      fmt::format("{} of {}", grouped(score.complete_bags), grouped(score.bags))}}};
  const Json json{{"generated", score.generated},
                  {"solved", score.solved},
                  {"turnaround_ns", turnaround.count()},
                  {"bags", score.bags},
                  {"complete_bags", score.complete_bags}};
  return runner.conclude({table, "gpt", json}, report, arguments.run.json);
}

void add_gpt(CLI::App& examples, Action& action) {
  CLI::App& command = *examples.add_subcommand("gpt", "A generator, a processor and a transducer");
  auto& arguments = on_choice(command, action, maybe_clustered<GptArguments, run_gpt>);
  add_count(command, "--generators", arguments.shape.generators, 1U, 1'000'000U,
            "Generators, all in step");
  add_duration(command, "--period", arguments.shape.period, "From one job to the next");
  add_duration(command, "--service", arguments.shape.service, "How long the processor takes");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_run_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
  add_cluster_flags(command, arguments.run);
}

struct DevstoneArguments {
  Devstone::Type type = Devstone::Type::hi;
  int width = 100;
  int depth = 100;
  RunFlags run;
};

Exit run_devstone(const DevstoneArguments& arguments) {
  Runner runner{arguments.run.files};
  Devstone model{arguments.type, arguments.width, arguments.depth};
  const Report report = runner.run(model, arguments.run.options, infinity);
  using Counts = Devstone::Counts;
  const Counts counts = sum_over_ranks(model.counts(), arguments.run, &Counts::internals,
                                       &Counts::externals, &Counts::events);
  const Table table{fmt::format("DEVStone, {} wide and {} deep", arguments.width, arguments.depth),
                    {{"atomic models", grouped(counts.atomics)},
                     {"internal", grouped(counts.internals)},
                     {"external", grouped(counts.externals)},
                     {"events", grouped(counts.events)}}};
  const Json json{{"atomics", counts.atomics},
                  {"internals", counts.internals},
                  {"externals", counts.externals},
                  {"events", counts.events}};
  return runner.conclude({table, "devstone", json}, report, arguments.run.json);
}

void add_devstone(CLI::App& examples, Action& action) {
  using enum Devstone::Type;
  CLI::App& command =
      *examples.add_subcommand("devstone", "The benchmark of nested zero-time cascades");
  auto& arguments = on_choice(command, action, maybe_clustered<DevstoneArguments, run_devstone>);
  add_choice(command, "--type", arguments.type,
             {{"LI", li}, {"HI", hi}, {"HO", ho}, {"HOmod", homod}}, "How each level is coupled");
  add_count(command, "--width", arguments.width, 1, max_count, "Models on a level");
  add_count(command, "--depth", arguments.depth, 1, max_count, "Levels");
  add_run_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
  add_cluster_flags(command, arguments.run);
}

struct PholdArguments {
  Phold::Shape shape;
  Time until = 5ms;
  RunFlags run;
};

Exit run_phold(const PholdArguments& arguments) {
  Runner runner{arguments.run.files};
  Phold::Shape shape = arguments.shape;
  shape.seed = arguments.run.options.seed;
  Phold model{shape};
  const Report report = runner.run(model, arguments.run.options, arguments.until);
  // The checksum is linear in the models' own.
  const Phold::Counts counts =
      sum_over_ranks(model.counts(), arguments.run, &Phold::Counts::hops, &Phold::Counts::checksum);
  const std::string checksum = fmt::format("{:016x}", counts.checksum);
  const Table table{fmt::format("PHOLD with {} models, to {}", shape.models, rounded(report.now)),
                    {{"events", fmt::format("{} ({})", grouped(counts.hops),
                                            per_second(counts.hops, report.run_time))},
                     {"checksum", checksum}}};
  const Json json{{"events", counts.hops}, {"checksum", checksum}};
  return runner.conclude({table, "phold", json}, report, arguments.run.json);
}

void add_phold(CLI::App& examples, Action& action) {
  CLI::App& command =
      *examples.add_subcommand("phold", "The benchmark of events at scattered times");
  auto& arguments = on_choice(command, action, maybe_clustered<PholdArguments, run_phold>);
  add_count(command, "--models", arguments.shape.models, 1, max_count, "Atomic models");
  add_count(command, "--events", arguments.shape.events, 1, max_count,
            "Events in each at the start");
  add_count(command, "--peers", arguments.shape.peers, 1, max_count,
            "Models that each can send to");
  add_duration(command, "--hold", arguments.shape.mean_hold,
               "How long an event is held, on average");
  add_duration(command, "--lookahead", arguments.shape.lookahead, "The delay of every coupling");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_run_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
  add_cluster_flags(command, arguments.run);
}

}  // namespace

void add_example_command(CLI::App& app, Action& action) {
  CLI::App& command = *app.add_subcommand("example", "Run a built-in model");
  command.require_subcommand(0, 1);
  add_gpt(command, action);
  add_paper_examples(command, action);
  add_study_examples(command, action);
  add_cell_examples(command, action);
  add_devstone(command, action);
  add_phold(command, action);
}

}  // namespace tactus::cli
