// The page with its scripts, which the build puts into the library as one string.
#pragma once

#include <string_view>

namespace tactus::report {

/// It has a mark where its data go.
[[nodiscard]] std::string_view blank_page();

}  // namespace tactus::report
