// Keeps a slip on the command line from destroying an input.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <filesystem>
#include <tactus/error.hpp>

namespace tactus::report {

inline bool reads_a_file(const CLI::Option* option) {
  constexpr auto flags = std::to_array<std::string_view>(
      {"--netrace", "--packets", "--placement", "--replay", "--restore"});
  return option->get_positional() || std::ranges::count(flags, option->get_name()) > 0;
}

inline bool writes_a_file(const CLI::Option* option) {
  constexpr auto flags = std::to_array<std::string_view>(
      {"--csv", "--graph", "--log", "--outputs", "--packet-log", "--record", "--report", "--save",
       "--timeline", "--trace", "--write-packets", "--write-placement"});
  return std::ranges::count(flags, option->get_name()) > 0;
}

/// `what` is the flag or the setting that names the output. Throws `SetupError`.
template <class Paths>
void refuse_to_overwrite(std::string_view what, const std::filesystem::path& output,
                         const Paths& inputs) {
  for (const auto& input : inputs) {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(input, ignored) &&
        std::filesystem::equivalent(input, output, ignored))
      throw SetupError{
          fmt::format("{} {} would replace an input; name another file", what, output.string())};
  }
}

/// After parsing. Throws `SetupError`.
inline void refuse_to_overwrite_inputs(const CLI::App& app) {
  const CLI::App* command = &app;
  while (!command->get_subcommands().empty()) command = command->get_subcommands().front();
  for (const CLI::Option* output : command->get_options(writes_a_file)) {
    if (output->count() == 0) continue;
    for (const CLI::Option* input : command->get_options(reads_a_file)) {
      // A long run goes on from its checkpoint, and replaces it.
      if (output->get_name() == "--save" && input->get_name() == "--restore") continue;
      refuse_to_overwrite(output->get_name(), output->results().back(), input->results());
    }
  }
}

}  // namespace tactus::report
