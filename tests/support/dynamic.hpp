// A dynamic model that is written in place.
#pragma once

#include "support/support.hpp"

namespace tactus::test {

class Theatre final : public Dynamic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

  std::function<void(std::span<Atomic* const>)> on_step = [](auto /*changed*/) {};

  using Atomic::now;

 private:
  void restructure(std::span<Atomic* const> changed) override { on_step(changed); }
};

}  // namespace tactus::test
