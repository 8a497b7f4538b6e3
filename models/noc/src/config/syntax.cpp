// A value is whatever stands between the signs. What it must look like is up to its setting.
#include "config/syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/error.hpp>

namespace tactus::noc {
namespace {

constexpr std::size_t max_assignments = 100'000;
/// ONNXim's files start with it, and end a setting with its line.
constexpr std::string_view ini_heading = "[config]";

class Scanner {
 public:
  Scanner(std::string_view text, std::string_view source, bool is_file)
      : rest_{text}, source_{source}, is_file_{is_file} {}

  std::vector<Assignment> assignments() {
    std::vector<Assignment> found;
    skip_blanks();
    if (is_file_ && rest_.starts_with(ini_heading)) {
      rest_.remove_prefix(ini_heading.size());
      is_ini_ = true;
    }
    for (skip_blanks(); !rest_.empty(); skip_blanks()) {
      if (!take(';')) found.push_back(assignment());
      if (found.size() > max_assignments)
        throw SetupError{
            fmt::format("{}: it is past the limit of {} settings", place(), max_assignments)};
    }
    return found;
  }

 private:
  Assignment assignment() {
    const std::string here = place();
    const auto refusal = [&here](std::string_view cause) {
      return SetupError{fmt::format("{}: {}", here, cause)};
    };
    if (rest_.starts_with("/*")) throw refusal("comments start with //");
    const std::string name = word();
    if (name.empty()) throw refusal("expected the name of a setting before =");
    if (!take('=')) throw refusal(fmt::format("expected = after {}", name));
    const std::size_t line = line_;
    const std::string value = word(name.ends_with("_file") || name.ends_with("_out"));
    if (value.empty() || (is_ini_ && line_ != line))
      throw refusal(fmt::format("{} has no value", name));
    const bool is_ended = take(';') || (is_ini_ && line_ != line);
    if (!is_ended && ((is_file_ && !is_ini_) || !rest_.empty())) {
      throw refusal(fmt::format("expected ; after {} = {}", name, value));
    }
    return {name, value, here};
  }

  [[nodiscard]] std::string place() const {
    return is_file_ ? fmt::format("{}:{}", source_, line_) : std::string{source_};
  }

  /// Text pasted from a page or a PDF file often has no-break spaces.
  [[nodiscard]] std::size_t blank_size() const {
    constexpr std::string_view no_break_space = "\u00a0";
    if (rest_.starts_with("//") || rest_.starts_with('#'))
      return std::min(rest_.find('\n'), rest_.size());
    if (rest_.starts_with(no_break_space)) return no_break_space.size();
    return rest_.substr(0, 1).find_first_of(" \t\r\n\f\v") == 0 ? 1 : 0;
  }

  void skip_blanks() {
    while (const std::size_t size = blank_size()) {
      if (rest_.front() == '\n') ++line_;
      rest_.remove_prefix(size);
    }
  }

  bool take(char sign) {
    skip_blanks();
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// Inside a path, what would start a comment does not.
  std::string word(bool is_path = false) {
    skip_blanks();
    std::string taken;
    const auto is_blank = [&] {
      return blank_size() > 0 && (!is_path || (rest_.front() != '/' && rest_.front() != '#'));
    };
    for (; !rest_.empty() && !is_blank() && rest_.front() != '=' && rest_.front() != ';';
         rest_.remove_prefix(1)) {
      taken += rest_.front();
    }
    return taken;
  }

  std::string_view rest_;
  std::string_view source_;
  bool is_file_;
  bool is_ini_ = false;
  std::size_t line_ = 1;
};

}  // namespace

std::vector<Assignment> parse_file(std::string_view text, std::string_view file_name) {
  return Scanner{text, file_name, true}.assignments();
}

std::vector<Assignment> parse_argument(std::string_view text) {
  // A path may hold spaces, and what would start a comment.
  for (const std::string name : {"network_file", "stats_out"}) {
    if (text.starts_with(name + '=') && text.size() > name.size() + 1 &&
        text.find(';') == std::string_view::npos)
      return {{name, std::string{text.substr(name.size() + 1)}, std::string{text}}};
  }
  return Scanner{text, text, false}.assignments();
}

}  // namespace tactus::noc
