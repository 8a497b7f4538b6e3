// The rules that a runtime's options must keep.
#pragma once

#include <tactus/options.hpp>

namespace tactus::detail {

/// With what follows from others filled in. Throws `SetupError` for the first that is wrong.
[[nodiscard]] Options checked(Options options);

}  // namespace tactus::detail
