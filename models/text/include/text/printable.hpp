// Keeps a user's text from steering the terminal that shows it.
#pragma once

#include <string>
#include <string_view>

namespace tactus::text {

/// Control characters, those that change the direction of writing, and bytes that are not UTF-8
/// become escapes, as \u001b and \xff. Those of the first two kinds are valid in JSON's strings.
[[nodiscard]] std::string printable(std::string_view text);

}  // namespace tactus::text
