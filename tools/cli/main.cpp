// Reads the command line, and turns what goes wrong into a message and an exit status.
#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <iostream>
#include <new>
#include <system_error>
#include <tactus/error.hpp>
#include <tactus/version.hpp>
#include <vector>

#include "clashes.hpp"
#include "command.hpp"
#include "output.hpp"
#include "slips.hpp"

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

Exit run(std::vector<std::string> words) {
  std::vector<char*> arguments(words.size());
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

  CLI::App app{
      "Tactus runs parallel discrete-event models on pinned cores, flat out or in real time.",
      "tactus"};
  app.set_version_flag("--version", "tactus " + std::string{version()});
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.footer(
      "Exit status: 0 the run ended, 1 it failed, 2 bad usage or input, 3 a check failed, 130 "
      "interrupted.");
  Action action;
  add_noc_command(app, action);
  add_model_file_commands(app, action);
  add_analyze_command(app, action);
  add_example_command(app, action);
  add_host_command(app, action);

  const Slips slips = find_slips(app, std::span{arguments}.subspan(1));
  if (!slips.missing_value.empty()) throw SetupError{slips.missing_value};
  try {
    app.parse(static_cast<int>(arguments.size()), arguments.data());
  } catch (const CLI::Success& request) {
    app.exit(request);
    return Exit::ok;
  } catch (const CLI::ParseError& error) {
    if (!slips.unknown_word.empty()) throw SetupError{slips.unknown_word};
    throw SetupError{std::string{error.what()} + " (see --help)"};
  }
  refuse_to_overwrite_inputs(app);
  if (action) return action();
  std::cerr << app.help();
  return Exit::bad_input;
}

int fail(Exit status, std::string_view cause) {
  std::cerr << "tactus: " << cause << '\n';
  return static_cast<int>(status);
}

}  // namespace
}  // namespace tactus::cli

int main(int argc, char** argv) {
  using tactus::cli::Exit;
  using tactus::cli::fail;
  using tactus::cli::printable;
  try {
    const Exit status =
        tactus::cli::run(tactus::cli::words_of({argv, static_cast<std::size_t>(argc)}));
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      return fail(Exit::failed, "standard output could not be written");
    }
    return static_cast<int>(status);
  } catch (const tactus::SetupError& error) {
    return fail(Exit::bad_input, printable(error));
  } catch (const std::bad_alloc&) {
    return fail(Exit::failed, "out of memory");
  } catch (const std::system_error& error) {
    // That is all that std::thread says.
    if (error.code() != std::errc::resource_unavailable_try_again)
      return fail(Exit::failed, printable(error));
    return fail(Exit::failed,
                "the host refused a thread; ask for fewer, or raise the limit on processes (ulimit "
                "-u, pids.max) or on memory (ulimit -v)");
  } catch (const std::exception& error) {
    return fail(Exit::failed, printable(error));
  }
}
