// The program's commands, each of which adds itself to the command line.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <memory>

#include "command/exit.hpp"

namespace tactus::cli {

// The commands are made of the report library's parts.
using namespace report;  // NOLINT(*-using-namespace)

/// What the command line asked for. It is called once all of the line has been read.
using Action = std::function<Exit()>;

/// Makes a command's arguments, and has `run(arguments)` become the action if the command is
/// chosen.
template <class Arguments>
Arguments& on_choice(CLI::App& command, Action& action, Exit (*run)(const Arguments&)) {
  const auto arguments = std::make_shared<Arguments>();
  command.callback(
      [&action, run, arguments] { action = [run, arguments] { return run(*arguments); }; });
  return *arguments;
}

/// An exception's message, made safe for a terminal.
[[nodiscard]] std::string printable(const std::exception& error);

void add_noc_command(CLI::App& app, Action& action);
void add_model_file_commands(CLI::App& app, Action& action);
void add_analyze_command(CLI::App& app, Action& action);
void add_example_command(CLI::App& app, Action& action);
void add_paper_examples(CLI::App& examples, Action& action);
void add_study_examples(CLI::App& examples, Action& action);
void add_cell_examples(CLI::App& examples, Action& action);
void add_host_command(CLI::App& app, Action& action);

}  // namespace tactus::cli
