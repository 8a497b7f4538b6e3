// A node's source and sink of packets, apart from how its flits travel. Both kernels use it, so a
// seed gives them the same traffic.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <tactus/noc/trace.hpp>
#include <vector>

#include "link/flit.hpp"
#include "link/output_vcs.hpp"
#include "measure/tally.hpp"
#include "terminal/injector_messages.hpp"
#include "traffic/workload.hpp"

namespace tactus::noc {

/// What the sources are to do. It is changed only between runs.
struct Orders {
  bool generate = true;
  /// Packets that reach the front of their queue from now on are measured, if created before this.
  std::int64_t measure_before = 0;
  /// Whether they list the packets that they start.
  bool lists_packets = false;
};

/// What the interfaces of one atomic model share.
struct TerminalContext {
  const Parameters* parameters;
  const Workload* workload;
  const Orders* orders;

  bool has_injector = false;
  Tally tally{};
  /// The reader empties these two between runs.
  std::vector<Arrival> arrivals{};
  std::vector<TracedPacket> listed{};
  /// For the injector.
  std::vector<Receipt> receipts{};
};

/// Of the model that a node has in the scalar kernel. It seeds the node's random stream in both.
[[nodiscard]] std::string terminal_name(std::uint32_t node);

/// It sends one packet at a time and one flit a cycle. The queue of its own packets is unbounded
/// and yet takes no memory: one is drawn, with the cycle in which it was created, only when the one
/// before it has left. Replies and the injector's packets go first.
class NetworkInterface {
 public:
  NetworkInterface(Arena& arena, TerminalContext& context, std::uint32_t node);

  void start(Random& random) { context_->workload->start(clock_, random); }

  // In a cycle, these come in this order.

  void enqueue(const InjectedPacket& packet, std::int64_t cycle);
  void refund(unsigned vc) { outputs_.refund(static_cast<Lane>(vc)); }
  void receive_tail(const Flit& tail, std::int64_t cycle, Random& random);
  /// One of these two, by `is_sending()`. Each returns whether a flit leaves.
  [[nodiscard]] bool send_head(std::int64_t cycle, Random& random);
  [[nodiscard]] bool send_next() {
    if (outputs_.credits(vc_) == 0) return false;
    is_sending_ = --flits_left_ > 0;
    outputs_.spend(vc_, !is_sending_);
    ++context_->tally.flits_injected;
    return true;
  }

  /// Whether a packet's head has left, and its tail has not.
  [[nodiscard]] bool is_sending() const { return is_sending_; }
  /// Of the last packet that began to leave.
  [[nodiscard]] const Flit& head() const { return head_; }
  /// The channel that it went on.
  [[nodiscard]] unsigned vc() const { return vc_; }
  /// Of the packet that is being sent.
  [[nodiscard]] int flits_left() const { return flits_left_; }
  /// The creation cycle of the oldest packet of its own that has not been started.
  [[nodiscard]] std::int64_t next_creation() const { return clock_.next_creation; }
  /// The same, or `never` if the sources have been stopped.
  [[nodiscard]] std::int64_t next_own_packet() const {
    return context_->orders->generate ? clock_.next_creation : Workload::never;
  }
  /// No packet that it has yet to list will have an earlier cycle, if that is before the present.
  [[nodiscard]] std::int64_t next_listing() const;
  /// The replies and the injector's packets that have not been started.
  [[nodiscard]] std::size_t queued() const { return queued_; }
  [[nodiscard]] const OutputVcs& outputs() const { return outputs_; }

 private:
  struct Waiting {
    std::int64_t ready;
    std::int64_t created;
    std::uint32_t destination;
    int flits;
    PacketType type;
    bool measured;
    std::optional<std::uint64_t> ticket;
  };

  struct Queue {
    std::deque<Waiting> packets;
    std::optional<std::uint64_t> ticket;  // Of the packet that is being sent.
  };

  Waiting admit(Waiting packet);
  void push(const Waiting& packet);
  void choose_packet(std::int64_t cycle, Random& random);
  void start_packet(const Waiting& packet);
  [[nodiscard]] bool choose_vc();

  TerminalContext* context_;
  OutputVcs outputs_;
  int flits_left_ = 0;
  Lane vc_;
  bool is_sending_ = false;
  Flit head_{};
  std::uint32_t node_;
  std::size_t queued_ = 0;
  Workload::Clock clock_;
  std::unique_ptr<Queue> queue_;  // None while it has had only packets of its own.
};

}  // namespace tactus::noc
