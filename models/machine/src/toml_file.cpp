// toml++ limits the nesting of brackets but not that of dotted keys, through which it recurses.
#include "toml_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <tactus/error.hpp>

#include "text/file.hpp"

namespace tactus::machine {
namespace {

constexpr int max_key_parts = 16;

/// Where the string that begins at `start` has ended.
std::size_t end_of_string(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const std::string three(3, quote);
  const bool is_long = text.substr(start).starts_with(three);
  for (std::size_t at = start + (is_long ? 3 : 1); at < text.size(); ++at) {
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (is_long && text.substr(at).starts_with(three)) {
      return text.find_first_not_of(quote, at);
    } else if (!is_long && text[at] == quote) {
      return at + 1;
    }
  }
  return text.size();
}

void refuse_deep_keys(std::string_view text, const std::filesystem::path& file) {
  int dots = 0;
  for (std::size_t at = 0; (at = text.find_first_of(".,=\n#\"'", at)) != std::string_view::npos;) {
    if (text[at] == '#') {
      at = text.find('\n', at);
    } else if (text[at] == '"' || text[at] == '\'') {
      at = end_of_string(text, at);
    } else if (dots = text[at++] == '.' ? dots + 1 : 0; dots == max_key_parts) {
      throw SetupError{fmt::format("{}:{}: the key is past the limit of {} parts", file.string(),
                                   1 + std::ranges::count(text.substr(0, at), '\n'),
                                   max_key_parts)};
    }
  }
}

}  // namespace

toml::table read_toml(const std::filesystem::path& file) {
  const std::string text = text::read_file(file);
  refuse_deep_keys(text, file);
  try {
    return toml::parse(text, file.string());
  } catch (const toml::parse_error& error) {
    refuse_at(error.source(), error.description());
  }
}

void refuse_at(const toml::source_region& place, std::string_view cause) {
  throw SetupError{fmt::format("{}:{}: {}", place.path ? *place.path : "",
                               std::max(1U, place.begin.line), cause)};
}

}  // namespace tactus::machine
