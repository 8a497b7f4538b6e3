// Tells the other workers whether one can still get input from outside the model.
//
// While the bound is open, each input gets a time after the clock's present. So a reader needs only
// the clock to know how far it is safe, and the worker that takes the inputs can sleep.
#pragma once

#include <atomic>
#include <cstdint>

#include "host/doorbell.hpp"

namespace tactus::detail {

class alignas(cache_line) InputBound {
 public:
  enum class State : std::uint8_t {
    closed,
    open,
    taking,  ///< Something has its time, and the worker's notices do not allow for it yet.
  };

  /// Two readings are equal only if nothing changed between them.
  struct Reading {
    std::uint64_t word = 0;

    [[nodiscard]] State state() const { return static_cast<State>(word % states); }
    friend bool operator==(Reading, Reading) = default;
  };

  [[nodiscard]] Reading read() const { return {word_}; }
  /// Only its own worker does.
  void set(State state) {
    word_ = (word_ / states + 1) * states + static_cast<std::uint64_t>(state);
  }

 private:
  static constexpr std::uint64_t states = 4;

  std::atomic<std::uint64_t> word_{0};
};

}  // namespace tactus::detail
