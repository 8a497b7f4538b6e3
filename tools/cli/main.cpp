// Reads the command line, and turns what goes wrong into a message and an exit status.
#include <cstdio>
#include <iostream>
#include <new>
#include <tactus/error.hpp>
#include <tactus/version.hpp>

#include "clashes.hpp"
#include "command.hpp"

namespace tactus::cli {
namespace {

Exit run(int argc, char** argv) {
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

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return Exit::ok;
  } catch (const CLI::ParseError& error) {
    throw SetupError{std::string{error.what()} + " (see --help)"};
  }
  refuse_to_overwrite_inputs(app);
  if (action) return action();
  std::cerr << app.help();
  return Exit::bad_input;
}

int fail(Exit status, const char* cause) {
  std::cerr << "tactus: " << cause << '\n';
  return static_cast<int>(status);
}

}  // namespace
}  // namespace tactus::cli

int main(int argc, char** argv) {
  using tactus::cli::Exit;
  using tactus::cli::fail;
  try {
    const Exit status = tactus::cli::run(argc, argv);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      return fail(Exit::failed, "standard output could not be written");
    }
    return static_cast<int>(status);
  } catch (const tactus::SetupError& error) {
    return fail(Exit::bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(Exit::failed, "out of memory");
  } catch (const std::exception& error) {
    return fail(Exit::failed, error.what());
  }
}
