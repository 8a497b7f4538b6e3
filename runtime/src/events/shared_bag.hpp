// Receives one copy of each message for a group of inputs that always get the same bag.
#pragma once

#include <cstddef>
#include <cstdint>
#include <tactus/atomic.hpp>
#include <vector>

namespace tactus::detail {

/// It has a slot behind its worker's models, but is never run.
struct SharedBag final : Atomic {
  struct Receiver {
    InputPort* port;
    std::uint32_t model;
  };

  Input<std::byte> input{this, "input"};
  std::vector<Receiver> receivers;
};

}  // namespace tactus::detail
