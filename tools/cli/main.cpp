// The program: its commands, and the one that the command line chooses.
#include <filesystem>
#include <iostream>
#include <span>
#include <tactus/noc/config.hpp>
#include <tactus/version.hpp>
#include <vector>

#include "command.hpp"
#include "command/program.hpp"

namespace tactus::cli {
namespace {

/// By the name `booksim`, the program is `tactus noc --booksim`.
std::vector<std::string> words_of(std::span<char*> arguments) {
  std::vector<std::string> words{arguments.begin(), arguments.end()};
  if (words.empty()) return {"tactus"};
  if (std::filesystem::path{words.front()}.stem() == "booksim")
    words.insert(words.begin() + 1, {"noc", "--booksim"});
  return words;
}

Exit run(std::span<char*> arguments) {
  CLI::App app{
      "Tactus runs parallel discrete-event models on pinned cores, flat out or in real time.",
      "tactus"};
  app.set_version_flag("--version", "tactus " + std::string{version()});
  set_up_help(app);
  Action action;
  add_noc_command(app, action);
  add_model_file_commands(app, action);
  add_analyze_command(app, action);
  add_example_command(app, action);
  add_host_command(app, action);

  if (!parse(app, words_of(arguments))) return Exit::ok;
  if (action) return action();
  std::cerr << app.help();
  return Exit::bad_input;
}

}  // namespace

std::string printable(const std::exception& error) {
  // Its lines are safe already.
  if (dynamic_cast<const noc::ConfigError*>(&error) != nullptr) return error.what();
  return printable_message(error);
}

}  // namespace tactus::cli

int main(int argc, char** argv) {
  return tactus::report::guard("tactus", tactus::cli::printable, [argc, argv] {
    return tactus::cli::run({argv, static_cast<std::size_t>(argc)});
  });
}
