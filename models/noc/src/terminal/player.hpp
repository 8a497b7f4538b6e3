// An injector whose packets come to an end.
#pragma once

#include <cstdint>
#include <optional>

#include "terminal/packet_injector.hpp"

namespace tactus::noc {

/// All of this is for the time between runs.
class Player : public PacketInjector {
 public:
  using PacketInjector::PacketInjector;

  [[nodiscard]] virtual bool is_done() const = 0;
  /// Of the next packet that waits only for its time.
  [[nodiscard]] virtual std::optional<std::int64_t> next_cycle() const { return std::nullopt; }
  /// Whether it had to hold packets back, since too many were waiting.
  [[nodiscard]] virtual bool fell_behind() const { return false; }
  /// Throws `SetupError` if it has met a mistake in its input.
  virtual void check() const {}
};

}  // namespace tactus::noc
