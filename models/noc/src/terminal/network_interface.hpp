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
#include "measure/flit_events.hpp"
#include "measure/tally.hpp"
#include "terminal/batch.hpp"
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
  bool lists_flits = false;
};

/// What the interfaces of one atomic model share, for one class of traffic.
struct TerminalContext {
  const Parameters* parameters;
  const Workload* workload;
  const Orders* orders;
  unsigned traffic_class = 0;

  bool has_injector = false;
  Tally tally{};
  /// The reader empties these three between runs.
  std::vector<Arrival> arrivals{};
  std::vector<TracedPacket> listed{};
  FlitEvents flits{};
  /// For the injector.
  std::vector<Receipt> receipts{};

  /// The lists of arrivals and of flits have just been read.
  void checkpoint(auto& archive) { archive(tally, receipts); }
};

/// Of the model that a node has in the scalar kernel. It seeds the node's random stream in both.
[[nodiscard]] std::string terminal_name(std::uint32_t node);

/// It sends one packet at a time. The queue of its own packets is unbounded and yet takes no
/// memory: one is drawn, with the cycle in which it was created, only when the one before it has
/// left. Replies and the injector's packets go first.
class NetworkInterface {
 public:
  NetworkInterface(TerminalContext& context, std::uint32_t node);

  /// Its own packets are then that batch's. It keeps a reference.
  void join(BatchProgress& batch);
  void start(Random& random) { context_->workload->start(clock_, random); }

  // In a cycle, these come in this order. The last two are for when no packet is being sent.

  void enqueue(const InjectedPacket& packet, std::int64_t cycle);
  void receive_tail(const Flit& tail, std::int64_t cycle, Random& random);
  /// Returns whether it has a packet to begin.
  [[nodiscard]] bool choose_packet(std::int64_t cycle, Random& random);
  /// The next channel after `last` which that may use and which `is_open`.
  template <class IsOpen>
  [[nodiscard]] std::optional<unsigned> find_vc(unsigned last, IsOpen is_open) const {
    const Parameters& parameters = *context_->parameters;
    VcMask allowed = parameters.channels_of(head_.type).all;
    if (parameters.routing.at_source)
      allowed = parameters.routing.at_source(parameters.node_at(head_.destination), allowed);
    for (unsigned tried = 0, vc = last; tried < parameters.vcs; ++tried) {
      vc = vc + 1 == parameters.vcs ? 0 : vc + 1;
      if (((allowed >> vc) & 1U) != 0 && is_open(vc)) return vc;
    }
    return std::nullopt;
  }
  /// Its head leaves in this cycle.
  void begin_packet(std::int64_t cycle, unsigned vc) {
    vc_ = static_cast<std::uint8_t>(vc);
    has_packet_ = false;
    head_.injected = static_cast<std::uint32_t>(cycle);
    if (head_.from_injector && queue_->ticket)
      context_->receipts.push_back({queue_->ticket, node_, head_.injected, 0});
  }

  // With `Orders::lists_flits`, these two are for every flit. A tail's comes before `receive_tail`.
  void list_injection(std::int64_t cycle) {
    context_->flits.injections.push_back({cycle, node_, head_.injected});
  }
  void list_ejection(std::int64_t cycle, unsigned subnet, unsigned vc, bool is_tail) {
    context_->flits.ejections.push_back(
        {cycle, node_, static_cast<std::uint8_t>(subnet), static_cast<std::uint8_t>(vc), is_tail});
  }

  [[nodiscard]] unsigned traffic_class() const { return context_->traffic_class; }

  /// These three are of the last packet that was begun.
  [[nodiscard]] const Flit& head() const { return head_; }
  [[nodiscard]] unsigned flits() const { return flits_; }
  [[nodiscard]] unsigned vc() const { return vc_; }
  /// Whether it has chosen a packet, and found no channel for it yet.
  [[nodiscard]] bool has_packet() const { return has_packet_; }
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

  void checkpoint(auto& archive) {
    archive(flits_, vc_, has_packet_, head_, queued_, clock_, queue_);
  }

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
    BatchProgress* batch = nullptr;

    void checkpoint(auto& archive) { archive(packets, ticket); }
  };

  Waiting admit(Waiting packet);
  void push(const Waiting& packet);
  void start_packet(const Waiting& packet);
  [[nodiscard]] BatchProgress* batch() const { return queue_ ? queue_->batch : nullptr; }
  void start_own_packet(std::int64_t cycle, Random& random);
  void continue_batch(BatchProgress& batch, std::int64_t cycle, Random& random);

  TerminalContext* context_;
  std::uint16_t flits_ = 0;
  std::uint8_t vc_;
  bool has_packet_ = false;
  Flit head_{};
  std::uint32_t node_;
  std::size_t queued_ = 0;
  Workload::Clock clock_;
  std::unique_ptr<Queue> queue_;  // None while it has had only packets of its own, at a rate.
};

}  // namespace tactus::noc
