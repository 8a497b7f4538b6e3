// Keeps a slip on the command line from destroying an input.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <filesystem>
#include <tactus/error.hpp>

namespace tactus::cli {

inline bool reads_a_file(const CLI::Option* option) {
  constexpr auto flags = std::to_array<std::string_view>({"--packets", "--placement", "--replay"});
  return option->get_positional() || std::ranges::count(flags, option->get_name()) > 0;
}

inline bool writes_a_file(const CLI::Option* option) {
  constexpr auto flags = std::to_array<std::string_view>(
      {"--csv", "--graph", "--outputs", "--record", "--report", "--timeline", "--trace",
       "--write-packets", "--write-placement"});
  return std::ranges::count(flags, option->get_name()) > 0;
}

/// After parsing. Throws `SetupError`.
inline void refuse_to_overwrite_inputs(const CLI::App& app) {
  const CLI::App* command = &app;
  while (!command->get_subcommands().empty()) command = command->get_subcommands().front();
  for (const CLI::Option* output : command->get_options(writes_a_file)) {
    const auto is_overwritten = [output](const std::string& input) {
      std::error_code ignored;
      return output->count() > 0 && std::filesystem::is_regular_file(input, ignored) &&
             std::filesystem::equivalent(input, output->results().back(), ignored);
    };
    for (const CLI::Option* input : command->get_options(reads_a_file)) {
      if (std::ranges::any_of(input->results(), is_overwritten))
        throw SetupError{fmt::format("{} {} would replace an input; name another file",
                                     output->get_name(), output->results().back())};
    }
  }
}

}  // namespace tactus::cli
