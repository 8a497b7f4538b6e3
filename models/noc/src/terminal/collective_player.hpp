// A player whose nodes exchange the messages of a collective operation.
#pragma once

#include <cstdint>
#include <map>
#include <tactus/noc/workloads.hpp>
#include <unordered_map>
#include <vector>

#include "link/fifo.hpp"
#include "terminal/player.hpp"

namespace tactus::noc {

/// A node is handed its next packet when its last has begun to leave, so memory does not go by the
/// size of the data.
class CollectivePlayer final : public Player {
 public:
  /// Throws `SetupError` if the collective does not suit the network.
  CollectivePlayer(const Parameters& parameters, std::vector<std::uint32_t> output_of,
                   const Collective& collective);

  [[nodiscard]] bool is_done() const override { return undelivered() == 0; }

 private:
  struct Message {
    std::uint32_t destination;
    std::uint32_t step;
    std::int64_t flits_left;
  };

  void on_departure(std::uint32_t source) override { due_.push_back(source); }
  void on_delivery(const Delivery& delivery) override;
  std::optional<std::int64_t> plan(std::int64_t cycle) override;

  void checkpoint(Archive& archive) override;

  void post(std::uint32_t source, std::uint32_t ahead, std::uint32_t step);
  void pass_down_the_tree(std::uint32_t node);
  void hand_out_packets(std::int64_t cycle);

  Collective collective_;
  std::uint32_t nodes_;
  std::int64_t message_flits_;
  int packet_flits_;
  std::uint64_t packets_ = 0;
  std::vector<Fifo<Message>> outboxes_;  // By node.
  /// The nodes that may be able to take a packet.
  std::vector<std::uint32_t> due_;
  std::unordered_map<std::uint64_t, std::uint32_t> step_of_;  // By tag.
  /// The flits so far of the messages that are arriving, by node and step.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::int64_t> received_;
};

}  // namespace tactus::noc
