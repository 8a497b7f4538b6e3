// An application's commands. Each reads its flags into the same arguments.
#include <fmt/format.h>

#include <filesystem>
#include <tactus/report/application.hpp>
#include <tactus/report/output.hpp>

#include "command/program.hpp"
#include "command/studies.hpp"
#include "output/deadline_output.hpp"

namespace tactus::report {
namespace {

class ApplicationCommands {
 public:
  ApplicationCommands(const std::string& name, const Builder& build, const Application& application)
      : app_{application.description, name},
        study_{.build = build, .until = application.until, .name = name},
        flags_{.options = application.options} {
    set_up_help(app_);
    profile_ = app_.add_subcommand("profile", "Run at a range of loads, policy beside policy");
    analyze_ = app_.add_subcommand("analyze", "Say whether it will keep its deadlines");
    replicate_ = app_.add_subcommand("replicate", "Run with many seeds, for confidence intervals");
    // A path has dots between its names.
    std::ranges::replace(study_.name, '.', '_');
    for (CLI::App* command : {&app_, profile_, replicate_}) add_common_flags(*command);
    add_tape_flags(app_, flags_);
    add_checkpoint_flags(app_, flags_);
    add_picture_flags(app_, flags_);
    add_timeline_flag(app_, flags_);
    add_predicted_cluster_flags(app_, flags_.options);
    add_profile_flags();
    add_analyze_flags();
    add_replication_flags(*replicate_, replications_);
    add_report_flag(*replicate_, flags_.files.report);
    for (CLI::App* command : {&app_, profile_, analyze_, replicate_}) {
      for (const Flag& flag : application.flags) add_own_flag(*command, flag);
    }
  }

  Exit run(std::vector<std::string> words) {
    if (!parse(app_, std::move(words))) return Exit::ok;
    study_.options = flags_.options;
    if (app_.get_subcommands().empty()) return run_once();
    if (const auto given = app_.parse_order(); !given.empty())
      throw SetupError{fmt::format("{} must come after the command", given.front()->get_name())};
    StudyOutputs outputs{flags_, app_.get_name(), csv_};
    if (profile_->parsed()) return profile(outputs);
    if (replicate_->parsed()) return replicate_all(outputs);
    const machine::Analysis analysis = analyze(study_, load_);
    outputs.show(analysis);
    return analysis.schedulable ? Exit::ok : Exit::check_failed;
  }

 private:
  void add_common_flags(CLI::App& command) {
    add_duration(command, "--until", study_.until, "Where to end, in model time");
    add_run_flags(command, flags_);
    add_warm_up_flag(command, flags_.options);
    command.add_option("--csv", csv_, "Write the figures of --json as rows")->type_name("F.csv");
    &command == replicate_ ? add_scheduler_flags(command, flags_.options)
                           : add_deadline_flags(command, flags_);
    add_admission_flags(command, flags_.options);
  }

  void add_profile_flags() {
    add_report_flag(*profile_, flags_.files.report);
    profile_->get_option("--admission")->description("Try only this policy")->default_str("");
    profile_->add_option("--load", loads_, "Factors by which the cores are too slow")
        ->type_name("FIRST:LAST:STEP")
        ->capture_default_str();
  }

  void add_analyze_flags() {
    Options& options = flags_.options;
    analyze_->add_flag("--json", flags_.json, "Print one JSON object instead of the summary");
    analyze_->add_option("--load", load_, "Multiply every declared cost")
        ->type_name("X")
        ->capture_default_str();
    add_count(*analyze_, "--workers", options.workers, 1U, max_workers, "The workers to fit")
        ->default_str("");
    add_scheduler_flags(*analyze_, options);
    add_anchor_flag(*analyze_, options);
    add_duration(*analyze_, "--until", study_.until,
                 "For how long its models are watched, at least");
    add_window_flag(*analyze_, options)->group("Deadlines");
    add_report_flag(*analyze_, flags_.files.report);
  }

  static void add_own_flag(CLI::App& command, const Flag& flag) {
    if (!flag.name.starts_with("--") || command.get_option_no_throw(flag.name) != nullptr)
      throw SetupError{fmt::format("{} cannot be a flag of an application's own", flag.name)};
    const auto read = [&flag](const std::string& text) {
      try {
        flag.read(text);
      } catch (const std::exception& error) {
        throw SetupError{fmt::format("{}: \"{}\" was refused: {}", flag.name, text, error.what())};
      }
    };
    command.add_option_function<std::string>(flag.name, read, flag.description)->type_name("X");
  }

  Exit run_once() {
    Runner runner{flags_.files};
    std::optional<OutputFile> csv = open_if_named(csv_);
    Coupled top{study_.name};
    const Report report = runner.run(top, flags_.options, study_.until, {},
                                     [&](Runtime& runtime) { study_.build(top, runtime); });
    if (csv) {
      write_csv(csv->stream(), report);
      csv->finish();
    }
    Page page;
    page.subject = app_.get_name();
    const Findings findings{
        summarise_deadlines(report), "run", {{"admission", to_string(flags_.options.admission)}}};
    return flags_.judge(runner.conclude(findings, report, flags_.json, page), has_missed(report));
  }

  Exit profile(StudyOutputs& outputs) {
    SweepOptions options{range_of("--load", loads_)};
    if (profile_->count("--admission") > 0) options.policies = {flags_.options.admission};
    if (profile_->count("--mode") == 0 && study_.options.mode == Mode::logical)
      study_.options.mode = Mode::predict;
    if (study_.until.is_infinite()) throw SetupError{"profile needs a finite --until"};
    const LoadSweep sweep =
        supervise(study_, [&options](const Study& study) { return sweep_load(study, options); });
    return flags_.judge(outputs.conclude(sweep), has_missed(sweep));
  }

  Exit replicate_all(StudyOutputs& outputs) {
    if (replicate_->count("--mode") == 0 && study_.options.mode == Mode::realtime)
      study_.options.mode = Mode::predict;
    return outputs.conclude(
        supervise(study_, [this](const Study& study) { return replicate(study, replications_); }));
  }

  CLI::App app_;
  Study study_;
  RunFlags flags_;
  CLI::App* profile_ = nullptr;
  CLI::App* analyze_ = nullptr;
  CLI::App* replicate_ = nullptr;
  std::string csv_;
  std::string loads_ = "0.5:3:0.25";
  double load_ = 1;
  ReplicationOptions replications_;
};

}  // namespace

int run_main(int argc, const char* const* argv, const Builder& build,
             const Application& application) {
  std::vector<std::string> words{argv, argv + argc};
  if (words.empty()) words.emplace_back("model");
  const std::string name = std::filesystem::path{words.front()}.filename().string();
  return guard(name, printable_message,
               [&] { return ApplicationCommands{name, build, application}.run(words); });
}

}  // namespace tactus::report
