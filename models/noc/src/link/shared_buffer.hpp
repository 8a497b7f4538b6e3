// A buffer whose virtual channels share their slots, as the sender at the other end of its link
// reckons it. The policies are BookSim's.
#pragma once

#include <cstdint>
#include <tactus/noc/config.hpp>
#include <vector>

#include "link/fifo.hpp"

namespace tactus::noc {

class SharedBuffer {
 public:
  /// Keeps a reference to the config. `round_trip` is the least cycles that a credit can take.
  SharedBuffer(const Config& config, int round_trip);

  /// A packet has got a channel.
  void take();
  void fill(unsigned vc, bool is_tail, std::int64_t cycle);
  /// A channel that runs empty while a packet holds it keeps its slot, so that the packet cannot be
  /// shut out.
  void drain(unsigned vc, bool is_held, std::int64_t cycle);

  /// For more flits of that channel. It never grows by the passing of time alone.
  [[nodiscard]] int room(unsigned vc, std::int64_t cycle) const;
  [[nodiscard]] int occupancy(unsigned vc) const { return vcs_[vc].flits; }

  void checkpoint(auto& archive) { archive(shared_room_, holders_, max_held_, parts_, vcs_); }

 private:
  /// A private buffer. What it holds beyond its size is in shared slots.
  struct Part {
    int size;
    int used = 0;
  };

  struct Vc {
    std::size_t part = 0;
    int flits = 0;
    int reserved = 0;
    /// With feedback: when the flits that are being timed left, how many untimed ones are ahead of
    /// them, and the mean so far or else -1.
    Fifo<std::int64_t> sent{};
    int untimed = 0;
    std::int64_t round_trip = -1;

    void checkpoint(auto& archive) { archive(flits, reserved, sent, untimed, round_trip); }
  };

  void release(const Vc& vc);
  void count_holders(int change);
  [[nodiscard]] std::int64_t smoothed(const Vc& vc, std::int64_t round_trip) const;
  [[nodiscard]] int limit(const Vc& vc, std::int64_t cycle) const;

  const Config* config_;
  int least_round_trip_;
  int shared_room_;
  int holders_ = 0;
  int max_held_;
  std::vector<Part> parts_;
  std::vector<Vc> vcs_;
};

}  // namespace tactus::noc
