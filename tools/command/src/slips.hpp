// Finds slips on the command line that CLI11 would accept, or refuse without a hint.
#pragma once

#include <CLI/CLI.hpp>
#include <span>
#include <string>

namespace tactus::report {

struct Slips {
  /// A flag that has taken the next one for its value. Empty if none has.
  std::string missing_value;
  /// The first command, example or flag that there is not, with the nearest that there is.
  std::string unknown_word;
};

/// `words` are those after the program's name.
[[nodiscard]] Slips find_slips(const CLI::App& app, std::span<char* const> words);

}  // namespace tactus::report
