// A network inside another simulator, which gives it packets and tells it when to go on.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <tactus/noc/simulation.hpp>

namespace tactus::noc {

/// What the host sends, from node to node.
struct Packet {
  std::uint32_t source = 0;
  std::uint32_t destination = 0;
  int flits = 1;
  /// The host's own, to know it by.
  std::uint64_t tag = 0;
  /// It only chooses the channels and the subnet. The host sends its own replies.
  PacketType type = PacketType::any;

  friend bool operator==(const Packet&, const Packet&) = default;
};

/// A packet that has arrived.
struct Delivery {
  Packet packet;
  /// The cycles in which it was given, its head left the source, and its tail arrived.
  std::int64_t created = 0;
  std::int64_t injected = 0;
  std::int64_t arrived = 0;
  unsigned hops = 0;

  friend bool operator==(const Delivery&, const Delivery&) = default;
};

/// What a BookSim file cannot say.
struct InterconnectOptions {
  Plugins plugins{};
  bool congestion = false;
  /// Whether the config's or the plug-in's traffic runs too, behind the host's packets at each
  /// source.
  bool background = false;
  /// One is the calling thread. More pay only for a large network that advances far at a time.
  unsigned workers = 1;
  /// As in `Setup`.
  Kernel kernel = Kernel::automatic;
  std::string instructions{};
};

/// Only one thread at a time may call it.
class Interconnect {
 public:
  /// Throws `SetupError` if the config is not valid.
  explicit Interconnect(const Config& config, const InterconnectOptions& options = {});
  Interconnect(const Interconnect&) = delete;
  Interconnect(Interconnect&&) = delete;
  Interconnect& operator=(const Interconnect&) = delete;
  Interconnect& operator=(Interconnect&&) = delete;
  ~Interconnect();

  /// Queues a packet at its source, in the present cycle. Throws `SetupError` for a node that does
  /// not exist, or a size outside 1 to 65,535.
  void inject(const Packet& packet);
  /// Runs so many cycles. Returns what arrived in them, by cycle and then by router, which is valid
  /// until the next call. Throws `Error` within some thousands of cycles of a deadlock, which
  /// `result()` then describes.
  std::span<const Delivery> advance(std::int64_t cycles = 1);

  /// Throws `SetupError` unless the network is one.
  [[nodiscard]] const Grid& grid() const;
  [[nodiscard]] const Graph& graph() const;
  /// The first that has not been run.
  [[nodiscard]] std::int64_t cycle() const;
  /// The source's packets that have not begun to leave. Its queue has no limit but the host's own.
  [[nodiscard]] std::size_t queued(std::uint32_t source) const;
  /// The packets that were injected and have not arrived.
  [[nodiscard]] std::size_t undelivered() const;
  /// Since cycle zero.
  [[nodiscard]] Result result();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::noc
