// The program's commands, each of which adds itself to the command line.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <memory>
#include <tactus/options.hpp>

#include "command/exit.hpp"
#include "heap.hpp"

namespace tactus::cli {

// The commands are made of the report library's parts.
using namespace report;  // NOLINT(*-using-namespace)

/// What the command line asked for. It is called once all of the line has been read.
using Action = std::function<Exit()>;

/// Not on the real clock, where a fault on a huge page is a long stall, nor if all of the heap is
/// to be locked.
template <class Arguments>
void prepare_heap(const Arguments& arguments) {
  if constexpr (requires { arguments.run.options; }) {
    const Options& options = arguments.run.options;
    if (options.mode != Mode::realtime && !options.lock_memory) put_heap_on_huge_pages();
  }
}

/// Makes a command's arguments, and has `run(arguments)` become the action if the command is
/// chosen.
template <class Arguments>
Arguments& on_choice(CLI::App& command, Action& action, Exit (*run)(const Arguments&)) {
  const auto arguments = std::make_shared<Arguments>();
  command.callback([&action, run, arguments] {
    action = [run, arguments] {
      prepare_heap(*arguments);
      return run(*arguments);
    };
  });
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
