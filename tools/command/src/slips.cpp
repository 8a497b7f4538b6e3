// Follows the words down through the commands, as the parser will.
#include "slips.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <vector>

#include "text/nearest.hpp"

namespace tactus::report {
namespace {

/// A negative number is not.
bool is_flag(std::string_view word) {
  return word.size() > 1 && word[0] == '-' &&
         (word[1] == '-' || std::isalpha(static_cast<unsigned char>(word[1])) != 0);
}

std::string hint(std::string_view word, const std::vector<std::string>& names) {
  // Before the nearest, a name that it is the start of.
  const auto longer = std::ranges::find_if(
      names, [word](const std::string& name) { return word.size() > 2 && name.starts_with(word); });
  if (longer != names.end()) return "; did you mean " + *longer + '?';
  return text::did_you_mean_if_close(word,
                                     std::vector<std::string_view>{names.begin(), names.end()});
}

std::string unknown_flag(const CLI::App& command, const std::string& flag) {
  std::vector<std::string> names;
  for (const CLI::Option* option : command.get_options()) {
    if (!option->get_positional()) names.push_back(option->get_name());
  }
  const std::string nearest = hint(flag, names);
  return fmt::format("{} is not a flag of {}{}", flag, command.get_name(),
                     nearest.empty() ? " (see --help)" : nearest);
}

std::string unknown_command(const CLI::App& command, std::string_view word) {
  std::vector<std::string> names;
  for (const CLI::App* known : command.get_subcommands({})) names.push_back(known->get_name());
  const std::string nearest = hint(word, names);
  return fmt::format(
      "{} is not {}{}", word, command.get_parent() == nullptr ? "a command" : "an example",
      nearest.empty() ? fmt::format("; they are {}", fmt::join(names, ", ")) : nearest);
}

}  // namespace

Slips find_slips(const CLI::App& app, std::span<char* const> words) {
  const CLI::App* command = &app;
  for (std::size_t i = 0; i < words.size() && std::string_view{words[i]} != "--"; ++i) {
    const std::string word = words[i];
    if (is_flag(word)) {
      const std::string flag = word.substr(0, word.find('='));
      const CLI::Option* const option = command->get_option_no_throw(flag);
      if (option == nullptr) return {{}, unknown_flag(*command, flag)};
      if (option->get_items_expected_min() == 0 || flag != word || ++i == words.size()) continue;
      const std::string_view value = words[i];
      if (value.starts_with("--") || value == "-h")
        return {fmt::format("{0} needs a value, and {1} is a flag; write {0}={1} if you mean it",
                            flag, value),
                {}};
    } else if (const auto known = command->get_subcommands({}); !known.empty()) {
      const auto chosen = std::ranges::find(known, word, &CLI::App::get_name);
      if (chosen == known.end()) return {{}, unknown_command(*command, word)};
      command = *chosen;
    }
  }
  return {};
}

}  // namespace tactus::report
