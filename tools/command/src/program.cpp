// CLI11's own messages have no suggestions, so the slips that can be explained are found first.
#include "command/program.hpp"

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <new>
#include <system_error>
#include <tactus/error.hpp>

#include "command/clashes.hpp"
#include "fatal_signals.hpp"
#include "slips.hpp"
#include "text/printable.hpp"

namespace tactus::report {

void set_up_help(CLI::App& app) {
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.footer(
      "Exit status: 0 the run ended, 1 it failed, 2 bad usage or input, 3 a check failed, 130 "
      "interrupted.");
}

bool parse(CLI::App& app, std::vector<std::string> words) {
  std::vector<char*> arguments(words.size());
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

  const Slips slips = find_slips(app, std::span{arguments}.subspan(1));
  if (!slips.missing_value.empty()) throw SetupError{slips.missing_value};
  try {
    app.parse(static_cast<int>(arguments.size()), arguments.data());
  } catch (const CLI::Success& request) {
    app.exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    if (!slips.unknown_word.empty()) throw SetupError{slips.unknown_word};
    throw SetupError{std::string{error.what()} + " (see --help)"};
  }
  refuse_to_overwrite_inputs(app);
  return true;
}

std::string printable_message(const std::exception& error) { return text::printable(error.what()); }

int guard(const std::string& program, Describe describe, const std::function<Exit()>& work) {
  const auto fail = [&program](Exit status, std::string_view cause) {
    std::cerr << program << ": " << cause << '\n';
    return static_cast<int>(status);
  };
  try {
    const FatalSignals fatal_signals;
    const Exit status = work();
    if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      return fail(Exit::failed, "standard output could not be written");
    return static_cast<int>(status);
  } catch (const SetupError& error) {
    return fail(Exit::bad_input, describe(error));
  } catch (const std::bad_alloc&) {
    return fail(Exit::failed, "out of memory");
  } catch (const std::system_error& error) {
    // That is all that std::thread says.
    if (error.code() != std::errc::resource_unavailable_try_again)
      return fail(Exit::failed, describe(error));
    return fail(Exit::failed,
                "the host refused a thread; ask for fewer, or raise the limit on processes (ulimit "
                "-u, pids.max) or on memory (ulimit -v)");
  } catch (const std::exception& error) {
    return fail(Exit::failed, describe(error));
  }
}

}  // namespace tactus::report
