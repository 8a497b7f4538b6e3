// A node passes a message on in the cycle after the whole of it has come. Reducing takes no time.
#include "terminal/collective_player.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <tactus/archive.hpp>
#include <tactus/error.hpp>
#include <utility>

namespace tactus::noc {

using Operation = Collective::Kind;

std::string_view to_string(Collective::Kind kind) {
  switch (kind) {
    case Operation::all_reduce: return "all-reduce";
    case Operation::all_to_all: return "all-to-all";
    case Operation::broadcast: return "broadcast";
  }
  return {};
}

CollectivePlayer::CollectivePlayer(const Parameters& parameters,
                                   std::vector<std::uint32_t> output_of,
                                   const Collective& collective)
    : Player{parameters, std::move(output_of)},
      collective_{collective},
      nodes_{parameters.nodes},
      message_flits_{collective.flits},
      packet_flits_{std::ranges::max(parameters.config.packet_size)},
      outboxes_(nodes_) {
  if (collective.flits < 1)
    throw SetupError{fmt::format("a collective needs at least 1 flit, not {}", collective.flits)};
  if (collective.root >= nodes_)
    throw SetupError{
        fmt::format("the root {} is not a node; the last is {}", collective.root, nodes_ - 1)};

  if (collective.kind == Operation::broadcast) {
    pass_down_the_tree(collective.root);
  } else if (nodes_ > 1) {
    message_flits_ = ((collective.flits - 1) / nodes_) + 1;
    for (std::uint32_t node = 0; node < nodes_; ++node) post(node, 1, 1);
  }
  hand_out_packets(0);
}

void CollectivePlayer::checkpoint(Archive& archive) {
  archive.expect("collective", std::tuple{collective_.kind, collective_.flits, collective_.root});
  Player::checkpoint(archive);
  archive(packets_, outboxes_, due_, step_of_, received_);
}

/// To the node so many after the source.
void CollectivePlayer::post(std::uint32_t source, std::uint32_t ahead, std::uint32_t step) {
  outboxes_[source].push({(source + ahead) % nodes_, step, message_flits_});
  due_.push_back(source);
}

/// The largest subtree goes first.
void CollectivePlayer::pass_down_the_tree(std::uint32_t node) {
  const std::uint32_t place = (node + nodes_ - collective_.root) % nodes_;
  const std::uint32_t subtree = place == 0 ? std::bit_ceil(nodes_) : place & -place;
  for (std::uint32_t ahead = subtree / 2; ahead > 0; ahead /= 2) {
    if (place + ahead < nodes_) post(node, ahead, 1);
  }
}

void CollectivePlayer::on_delivery(const Delivery& delivery) {
  const std::uint32_t node = delivery.packet.destination;
  const std::uint32_t step = step_of_.extract(delivery.packet.tag).mapped();
  std::int64_t& received = received_[{node, step}];
  received += delivery.packet.flits;
  if (received < message_flits_) return;
  received_.erase({node, step});
  if (collective_.kind == Operation::broadcast) pass_down_the_tree(node);
  if (collective_.kind == Operation::all_reduce && step < 2 * (nodes_ - 1)) post(node, 1, step + 1);
}

std::optional<std::int64_t> CollectivePlayer::plan(std::int64_t cycle) {
  hand_out_packets(cycle + 1);
  return has_outgoing() ? std::optional{cycle + 1} : std::nullopt;
}

void CollectivePlayer::hand_out_packets(std::int64_t cycle) {
  std::ranges::sort(due_);
  for (const std::uint32_t node : std::exchange(due_, {})) {
    Fifo<Message>& outbox = outboxes_[node];
    if (outbox.empty() || queued(node) > 0) continue;
    Message& message = outbox.front();
    const auto flits = static_cast<int>(std::min<std::int64_t>(message.flits_left, packet_flits_));
    step_of_[packets_] = message.step;
    inject({node, message.destination, flits, packets_++}, cycle);
    message.flits_left -= flits;
    if (message.flits_left > 0) continue;

    const std::uint32_t next = message.step + 1;
    outbox.pop();
    if (collective_.kind == Operation::all_to_all && next < nodes_) post(node, next, next);
  }
}

}  // namespace tactus::noc
