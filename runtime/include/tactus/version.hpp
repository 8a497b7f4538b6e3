// Which release of Tactus this is.
#pragma once

#include <string_view>

namespace tactus {

/// Of the library that the program runs with, as "1.0.0".
[[nodiscard]] std::string_view version();

}  // namespace tactus
