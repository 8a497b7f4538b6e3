// An atomic model that holds a run of routers and their terminals.
//
// One transition is one cycle. What its routers send to other tiles goes out in the same instant,
// and all of its way is the delay of a coupling. That is a cycle more than a `Router`'s coupling
// has, and lets workers drift a cycle further apart. A tile with nothing on its wires sleeps until
// a source creates a packet.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <tactus/atomic.hpp>

#include "tile/router_array.hpp"

namespace tactus::noc {

/// A tile's ports to its neighbours, which its stand-in on another rank has too.
struct TilePorts {
  /// To one neighbour.
  struct Outputs {
    Outputs(Component* owner, std::uint32_t neighbor)
        : packets{owner, "packets_to[" + std::to_string(neighbor) + ']'},
          flits{owner, "flits_to[" + std::to_string(neighbor) + ']'},
          credits{owner, "credits_to[" + std::to_string(neighbor) + ']'} {}

    Output<EnteringPacket> packets;
    Output<EdgeBatch> flits;
    Output<EdgeBatch> credits;
  };

  explicit TilePorts(Component* model)
      : owner{model},
        packets_in{owner, "packets_in"},
        flits_in{owner, "flits_in"},
        credits_in{owner, "credits_in"} {}

  const Outputs& add_outputs(std::uint32_t neighbor) {
    return outputs.emplace_back(owner, neighbor);
  }

  Component* owner;
  Input<EnteringPacket> packets_in;
  Input<EdgeBatch> flits_in;
  Input<EdgeBatch> credits_in;
  std::deque<Outputs> outputs;
};

class Tile final : public Atomic {
 public:
  /// Its outputs are in the order of `Tiling::neighbors`.
  TilePorts ports{this};

  Tile(TerminalContext context, const Tiling& tiling, const Pipeline& pipeline,
       const CycleStates& states, std::uint64_t network_seed);

  const InjectorPorts& add_injector_ports();

  [[nodiscard]] RouterArray& routers() { return routers_; }

 private:
  /// What its next internal transition follows.
  enum class Phase : std::uint8_t { sleeping, ticking, waking, sending, sampling };

  Next start() override { return rest(); }
  void output() const override;
  Next internal() override;
  Next external(Duration elapsed) override;
  Next confluent() override;
  void checkpoint(Archive& archive) override { archive(*states_, last_cycle_, phase_, routers_); }

  void take_inputs();
  Next run_cycle();
  Next sample();
  Next rest();
  Next go_to(Phase phase, const State& state);

  const CycleStates* states_;
  Duration cycle_time_;
  std::int64_t last_cycle_ = -1;
  Phase phase_ = Phase::sleeping;
  std::unique_ptr<InjectorPorts> injector_;
  RouterArray routers_;
};

}  // namespace tactus::noc
