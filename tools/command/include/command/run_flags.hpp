// The flags of every command that runs a model.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <string>
#include <tactus/cluster.hpp>
#include <tactus/options.hpp>
#include <tactus/report/replications.hpp>
#include <utility>
#include <vector>

#include "command/range.hpp"
#include "command/runner.hpp"

namespace tactus::report {

struct RunFlags {
  Options options;

  bool json = false;
  bool fail_on_miss = false;
  RunFiles files{};
  ClusterOptions cluster{};
  bool joins_cluster = false;
  const CLI::App* command = nullptr;

  /// The exit status of a run, once --fail-on-miss has had its say.
  [[nodiscard]] Exit judge(Exit status, bool has_missed) const {
    return status == Exit::ok && fail_on_miss && has_missed ? Exit::check_failed : status;
  }
};

/// What `flags` holds now is shown as the defaults.
void add_run_flags(CLI::App& command, RunFlags& flags);
void add_tape_flags(CLI::App& command, RunFlags& flags);
/// After `add_run_flags`.
void add_checkpoint_flags(CLI::App& command, RunFlags& flags);
/// --report, --log, --trace and --graph, for a command that makes one run.
void add_picture_flags(CLI::App& command, RunFlags& flags);
void add_report_flag(CLI::App& command, std::string& file);
void add_graph_flag(CLI::App& command, std::string& file);
/// Both return --admission.
CLI::Option* add_scheduler_flags(CLI::App& command, Options& options);
CLI::Option* add_deadline_flags(CLI::App& command, RunFlags& flags);

void add_anchor_flag(CLI::App& command, Options& options);
void add_predicted_cluster_flags(CLI::App& command, Options& options);
/// The rest of the options of admission control.
void add_admission_flags(CLI::App& command, Options& options);
void add_timeline_flag(CLI::App& command, RunFlags& flags);
void add_warm_up_flag(CLI::App& command, Options& options);
/// Returns --runs.
CLI::Option* add_replication_flags(CLI::App& command, ReplicationOptions& options);

[[nodiscard]] Duration duration_of(const std::string& flag, const std::string& text);
CLI::Option* add_duration(CLI::App& command, const std::string& name, Duration& value,
                          const std::string& description);

CLI::Option* add_window_flag(CLI::App& command, Options& options);

template <class Number>
CLI::Option* add_count(CLI::App& command, const std::string& name, Number& value, Number least,
                       Number most, const std::string& description) {
  const auto read = [=, &value](const std::string& text) {
    value = whole_number(name, text, least, most);
  };
  return command.add_option_function<std::string>(name, read, description)
      ->type_name("N")
      ->default_str(std::to_string(value));
}

/// A flag that takes one of some words, in either case.
template <class Value>
CLI::Option* add_choice(CLI::App& command, const std::string& name, Value& value,
                        const std::vector<std::pair<std::string, Value>>& choices,
                        const std::string& description) {
  using Choice = std::pair<std::string, Value>;
  std::vector<std::string> words;
  words.reserve(choices.size());
  for (const Choice& choice : choices) words.push_back(choice.first);
  const auto choose = [&value, choices](const std::string& word) {
    value = std::ranges::find(choices, word, &Choice::first)->second;
  };
  const auto usual = std::ranges::find(choices, value, &Choice::second);
  return command.add_option_function<std::string>(name, choose, description)
      ->transform(CLI::IsMember(words, CLI::ignore_case).description(""))
      ->type_name(fmt::format("{}", fmt::join(words, "|")))
      ->default_str(usual != choices.end() ? usual->first : "");
}

}  // namespace tactus::report
