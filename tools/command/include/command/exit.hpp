// The program's exit statuses.
#pragma once

#include <cstdint>

namespace tactus::report {

enum class Exit : std::uint8_t {
  ok = 0,
  failed = 1,
  bad_input = 2,
  check_failed = 3,
  interrupted = 130
};

}  // namespace tactus::report
