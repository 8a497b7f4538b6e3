// A node's source and sink of packets.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <tactus/atomic.hpp>
#include <vector>

#include "blueprint.hpp"
#include "dock/messages.hpp"
#include "measure/tally.hpp"
#include "output_vcs.hpp"

namespace tactus::noc {

/// What the sources are to do. It is changed only between runs.
struct Orders {
  bool generate = true;
  /// Packets that reach the front of their queue from now on are measured, if created before this.
  std::int64_t measure_before = 0;
  /// Whether they list the packets that they start.
  bool lists_packets = false;
};

/// The queue of its own packets is unbounded and yet takes no memory: one is drawn, with the cycle
/// in which it was created, only when the one before it has left. Replies and the dock's packets go
/// first.
class Terminal final : public Atomic {
 public:
  /// Its ports to the dock. It reports in a further step of the same cycle.
  struct Berth {
    explicit Berth(Terminal* owner) : in{owner, "dock_in"}, out{owner, "dock_out"} {}

    Input<Consignment> in;
    Output<Receipt> out;
    std::vector<Receipt> receipts;
    bool is_reporting = false;
  };

  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  Output<Flit> flits_out{this, "flits_out"};
  Output<Credit> credits_out{this, "credits_out"};

  Terminal(Arena& arena, const Blueprint& blueprint, const Orders& orders, std::uint32_t node);

  const Berth& add_berth();

  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// The creation cycle of the oldest packet of its own that has not been started.
  [[nodiscard]] std::int64_t next_creation() const { return clock_.next_creation; }
  /// No packet that it has yet to list will have an earlier cycle, if that is before the present.
  [[nodiscard]] std::int64_t next_listing() const;
  /// The replies and the dock's packets that have not been started.
  [[nodiscard]] std::size_t queued() const { return extras_ ? extras_->queue.size() : 0; }
  [[nodiscard]] const OutputVcs& outputs() const { return outputs_; }

  /// The reader empties these between runs.
  std::vector<Arrival>& arrivals() { return arrivals_; }
  std::vector<TracedPacket>& listed() { return listed_; }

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

  struct Extras {
    std::deque<Waiting> queue;
    std::optional<std::uint64_t> ticket;  // Of the packet that is being sent.
    std::unique_ptr<Berth> berth;
  };

  Next start() override;
  void output() const override;
  Next internal() override { return cycle(); }
  Next external(Duration /*elapsed*/) override { return cycle(); }
  Next confluent() override { return cycle(); }

  Next cycle();
  Next rest(std::int64_t cycle, bool is_repeat);
  Next due_in(std::int64_t cycles) const;
  void eject(const Flit& flit, std::int64_t cycle);
  void take_consignments(std::int64_t cycle);
  Waiting admit(Waiting packet);
  void choose_packet(std::int64_t cycle);
  void start_packet(const Waiting& packet);
  [[nodiscard]] bool choose_vc();
  void inject(std::int64_t cycle);
  [[nodiscard]] Berth* berth() const { return extras_ ? extras_->berth.get() : nullptr; }

  const Blueprint* blueprint_;
  const Orders* orders_;
  std::unique_ptr<Extras> extras_;  // None if it has only packets of its own.
  std::uint32_t node_;
  Position position_;
  Lane first_lane_;  // Of the router's port.
  Lane vc_;
  int flits_left_ = 0;
  Time last_cycle_ = infinity;

  Workload::Clock clock_;
  Flit packet_{};  // The next flit of the packet that is being sent.
  OutputVcs outputs_;

  std::optional<Flit> departure_;
  std::vector<Credit> credits_due_;
  Tally tally_;
  std::vector<Arrival> arrivals_;
  std::vector<TracedPacket> listed_;
};

}  // namespace tactus::noc
