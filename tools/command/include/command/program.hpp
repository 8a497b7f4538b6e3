// Reads a command line, and turns what goes wrong into a message and an exit status.
#pragma once

#include <CLI/CLI.hpp>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "command/exit.hpp"

namespace tactus::report {

/// Before its commands are added, which inherit it.
void set_up_help(CLI::App& app);

/// `words` begin with the program's name. False if they asked only for help or the version, which
/// has then been printed. Throws `SetupError`.
[[nodiscard]] bool parse(CLI::App& app, std::vector<std::string> words);

/// Gives an exception's message in a form that is safe for a terminal.
using Describe = std::string (*)(const std::exception&);
/// The usual one, which escapes every control character.
[[nodiscard]] std::string printable_message(const std::exception& error);

/// Returns what `main` should.
[[nodiscard]] int guard(const std::string& program, Describe describe,
                        const std::function<Exit()>& work);

}  // namespace tactus::report
