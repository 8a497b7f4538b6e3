// What a cluster needs of its network.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace tactus {

/// Reliable packets between the ranks, each pair's in order. One thread at a time calls it, though
/// not always the same one, and no call may wait.
class Transport {
 public:
  /// Small enough for MPI to send without first asking the receiver.
  static constexpr std::size_t max_packet_bytes = 8000;

  /// What one `send` gave.
  struct Packet {
    unsigned from = 0;
    /// Valid until the next `receive`.
    std::string_view bytes;
  };

  Transport() = default;
  Transport(const Transport&) = delete;
  Transport(Transport&&) = delete;
  Transport& operator=(const Transport&) = delete;
  Transport& operator=(Transport&&) = delete;
  virtual ~Transport() = default;

  [[nodiscard]] virtual unsigned rank() const = 0;
  [[nodiscard]] virtual unsigned ranks() const = 0;

  /// Copies the bytes, of which there are at most `max_packet_bytes`.
  virtual void send(unsigned to, std::string_view bytes) = 0;
  [[nodiscard]] virtual std::optional<Packet> receive() = 0;

  /// Ends the whole job by force, since a rank does not answer.
  virtual void abort() = 0;
};

}  // namespace tactus
