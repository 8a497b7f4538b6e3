// DEVStone, the standard benchmark of a DEVS simulator's own overhead.
#pragma once

#include <cstdint>
#include <tactus/coupled.hpp>
#include <vector>

namespace tactus::synthetic {

/// Coupled models nested `depth` deep, with atomic models beside each. One message at time zero
/// sets off a zero-time cascade, in which each model that gets input sends one message in the next
/// step.
class Devstone final : public Coupled {
 public:
  enum class Type : std::uint8_t {
    li,     ///< `width - 1` models on a level, side by side.
    hi,     ///< The same in a chain.
    ho,     ///< A chain with a second input and output on each level.
    homod,  ///< A triangle of chains whose messages multiply from level to level.
  };

  /// They leave out the model that sends the first message.
  struct Counts {
    std::uint64_t atomics = 0;
    std::uint64_t internals = 0;
    std::uint64_t externals = 0;
    /// Messages received.
    std::uint64_t events = 0;

    friend bool operator==(const Counts&, const Counts&) = default;
  };

  /// Throws `SetupError` for a size below 1, or above ten million models or couplings.
  Devstone(Type type, int width, int depth);

  [[nodiscard]] Counts counts() const;

 private:
  class Cell;
  class Level;

  std::vector<const Cell*> cells_;
};

}  // namespace tactus::synthetic
