// Carries what is sent on an inlet to the other ranks that have receivers for it.
//
// Whoever takes from the inlet here passes it on, so a sender still takes no lock. On those ranks
// it goes into a second queue beside the inlet's own, with the time at which it was sent. They tell
// how many they have taken, and no more than the inlet's capacity is ever on its way or waiting
// there.
#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "cluster/communicator.hpp"
#include "worker/input_target.hpp"

namespace tactus::detail {

class InletRelay {
 public:
  /// All ranks make it together. `routes` are those of the inlets, and then those of their second
  /// queues. Throws `SetupError` if the ranks' inlets differ, or a type has no `Codec`.
  InletRelay(Communicator& communicator, std::span<const InletRoute> routes, bool is_real);

  /// With the communicator's lock held.
  void hear(RankChannel::Message message);

 private:
  class Outbound final : public InletForwarder {
   public:
    Outbound(Communicator& communicator, std::uint32_t number, InletQueue& queue,
             std::vector<unsigned> takers);

    [[nodiscard]] std::size_t room() const override;
    void pass_on(std::span<const Arrival> arrivals, bool last) override;
    void note_taken(unsigned rank, std::uint64_t count);

   private:
    Communicator* communicator_;
    std::uint32_t number_;
    InletQueue* queue_;
    std::vector<unsigned> takers_;
    std::vector<std::atomic<std::uint64_t>> untaken_;  // By rank.
  };

  class Inbound final : public InletForwarder {
   public:
    Inbound(Communicator& communicator, std::uint32_t number, InletQueue& queue)
        : communicator_{&communicator},
          number_{number},
          queue_{&queue},
          open_ranks_{communicator.ranks() - 1} {}

    [[nodiscard]] std::size_t room() const override { return SIZE_MAX; }
    void pass_on(std::span<const Arrival> arrivals, bool last) override;
    void deliver(unsigned rank, Unpacker& fields);

   private:
    Communicator* communicator_;
    std::uint32_t number_;
    InletQueue* queue_;
    unsigned open_ranks_;
  };

  std::deque<Outbound> outbound_;
  std::deque<Inbound> inbound_;
};

}  // namespace tactus::detail
