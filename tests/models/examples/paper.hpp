// A paper's system must do the same in every mode.
#pragma once

#include "support/support.hpp"

namespace tactus::test {

class Paper : public testing::TestWithParam<Mode> {
 protected:
  [[nodiscard]] static Options options(double speed) {
    return {.mode = GetParam(), .workers = 2, .window = infinity, .speed = speed};
  }
};

}  // namespace tactus::test
