// BookSim's configuration syntax: `name = value;` and `//` comments. `#` comments are taken too,
// and so are ONNXim's files, which have no semicolons.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tactus::noc {

struct Assignment {
  std::string name;
  std::string value;
  std::string place;  // "mesh.cfg:12", or the argument itself.
};

/// Throws `SetupError` with the line of a mistake.
[[nodiscard]] std::vector<Assignment> parse_file(std::string_view text, std::string_view file_name);

/// The same for a command-line argument, whose last semicolon may be left out.
[[nodiscard]] std::vector<Assignment> parse_argument(std::string_view text);

}  // namespace tactus::noc
