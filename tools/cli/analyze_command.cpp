// tactus analyze
#include <tactus/machine/machines.hpp>

#include "command.hpp"
#include "command/run_flags.hpp"
#include "command/studies.hpp"

namespace tactus::cli {
namespace {

struct AnalyzeArguments {
  std::string file;
  machine::Question question;
  std::string placement;
  std::string write_placement;
  RunFlags run;
};

void draw(OutputFile& file, const machine::Design& design, const machine::Placement& placement) {
  machine::Machines machines{design};
  machines.place(placement);
  write_graph(file.stream(),
              Runtime{machines, {.mode = Mode::predict, .workers = placement.workers}}.structure());
  file.finish();
}

Exit analyze_file(const AnalyzeArguments& arguments) {
  const machine::Design design = machine::read_design(arguments.file);
  machine::Question question = arguments.question;
  if (!arguments.placement.empty())
    question.placement = read_placement(arguments.placement, design);
  std::optional<OutputFile> placement = open_if_named(arguments.write_placement);
  StudyOutputs outputs{arguments.run, arguments.file};
  std::optional<OutputFile> graph = open_if_named(arguments.run.files.graph);

  const machine::Analysis analysis = analyze(design, question);
  if (placement && analysis.fewest) {
    write_placement(placement->stream(), *analysis.fewest, design);
    placement->finish();
  } else if (placement) {
    warn(arguments.write_placement + " was not written, since no placement was found to fit");
  }
  if (graph) draw(*graph, design, analysis.placement);
  outputs.show(analysis);
  return analysis.schedulable ? Exit::ok : Exit::check_failed;
}

}  // namespace

void add_analyze_command(CLI::App& app, Action& action) {
  CLI::App& command = *app.add_subcommand(
      "analyze", "Say whether a model file will keep its deadlines, without running it");
  AnalyzeArguments& arguments = on_choice(command, action, analyze_file);
  Options& options = arguments.question.options;
  command.add_option("model", arguments.file, "A model file")->required()->type_name("");
  command.add_flag("--json", arguments.run.json, "Print one JSON object instead of the summary");
  command.add_option("--load", arguments.question.load, "Multiply every cost in the file")
      ->type_name("X")
      ->capture_default_str();
  CLI::Option* const workers =
      add_count(command, "--workers", options.workers, 1U, max_workers,
                "The workers to fit (default: one, or as many as the file names)");
  workers->default_str("");
  command.add_option("--placement", arguments.placement, "Judge this placement")
      ->type_name("F.toml")
      ->excludes(workers);
  command
      .add_option("--write-placement", arguments.write_placement,
                  "Write one for the fewest workers, for run --placement")
      ->type_name("F.toml");
  add_scheduler_flags(command, options);
  add_anchor_flag(command, options);
  add_window_flag(command, options)->group("Deadlines");
  add_report_flag(command, arguments.run.files.report);
  add_graph_flag(command, arguments.run.files.graph);
  command.footer("Exit status: 0 it fits, 3 it does not or cannot be shown to.");
}

}  // namespace tactus::cli
