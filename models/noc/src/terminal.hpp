// A node's source and sink of packets.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/atomic.hpp>
#include <vector>

#include "blueprint.hpp"
#include "output_vcs.hpp"
#include "tally.hpp"

namespace tactus::noc {

/// What the sources are to do. It is changed only between runs.
struct Orders {
  bool generate = true;
  /// Packets that reach the front of their queue from now on are measured, if created before this.
  std::int64_t measure_before = 0;
};

/// The source's queue is unbounded and yet takes no memory: a packet is drawn, with the cycle in
/// which it was created, only when the one before it has left. The gap to it is drawn in one go, so
/// an idle source costs nothing.
class Terminal final : public Atomic {
 public:
  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  Output<Flit> flits_out{this, "flits_out"};
  Output<Credit> credits_out{this, "credits_out"};

  Terminal(Arena& arena, const Blueprint& blueprint, const Orders& orders, std::uint32_t node);

  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// The creation cycle of the oldest packet that has not been started.
  [[nodiscard]] std::int64_t next_creation() const { return next_creation_; }
  [[nodiscard]] const OutputVcs& outputs() const { return outputs_; }

 private:
  Next start() override;
  void output() const override;
  Next internal() override { return cycle(); }
  Next external(Duration /*elapsed*/) override { return cycle(); }
  Next confluent() override { return cycle(); }

  Next cycle();
  void eject(const Flit& flit, std::int64_t cycle);
  void draw_creation(std::int64_t earliest);
  void start_packet(std::int64_t cycle);
  [[nodiscard]] bool choose_vc();
  void inject(std::int64_t cycle);
  Next rest(std::int64_t cycle) const;

  const Blueprint* blueprint_;
  const Orders* orders_;
  std::uint32_t node_;
  Position position_;
  Lane first_lane_;  // Of the router's local port.
  Time last_cycle_ = infinity;

  std::int64_t next_creation_ = 0;
  Flit packet_{};  // The next flit of the packet that is being sent.
  int flits_left_ = 0;
  Lane vc_;
  OutputVcs outputs_;

  std::optional<Flit> departure_;
  std::vector<Credit> credits_due_;
  Tally tally_;
};

}  // namespace tactus::noc
