// Both kinds of message begin with the inlet's number and the sender's rank.
#include "cluster/inlet_relay.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

#include "model/access.hpp"

namespace tactus::detail {
namespace {

std::string bytes_of(const AnyMessage& message, const Coder& coder) {
  alignas(Envelope) std::array<std::byte, sizeof(Envelope) + max_inline_bytes> place{};
  BlockWriter writer{place.data(), place.data() + place.size()};
  message({&writer, {}});
  const Envelope& envelope =
      *std::launder(static_cast<Envelope*>(static_cast<void*>(place.data())));
  const BoxOwner owner{envelope.address.boxed ? payload_of<BoxRef>(envelope).box : nullptr};
  std::string bytes;
  coder.encode(envelope, bytes);
  return bytes;
}

}  // namespace

InletRelay::InletRelay(Communicator& communicator, std::span<const InletRoute> routes,
                       bool is_real) {
  const std::span inlets = routes.first(routes.size() / 2);
  std::string own;
  for (const InletRoute& route : inlets) own += route.targets.empty() ? '-' : '+';
  const std::vector<std::string> all = communicator.gather(Collective::routes, own);
  for (unsigned rank = 1; rank < all.size(); ++rank) {
    if (all[rank].size() != all[0].size())
      throw SetupError{fmt::format("ranks 0 and {} have different numbers of inlets", rank)};
  }
  for (std::uint32_t number = 0; number < inlets.size(); ++number) {
    InletQueue& queue = *inlets[number].queue;
    if (all.size() > 1 && Access::entry(queue.port()).coder == nullptr)
      throw SetupError{
          queue.port().path() +
          ": what comes here cannot cross between ranks; specialise tactus::Codec for its type"};
    std::vector<unsigned> takers;
    for (unsigned rank = 0; rank < all.size(); ++rank) {
      if (rank != communicator.rank() && all[rank][number] == '+') takers.push_back(rank);
    }
    // Off the real clock, the ranks agree at rest on whether any inlet is open.
    queue.forward_to(outbound_.emplace_back(communicator, number, queue, std::move(takers)),
                     is_real);
    InletQueue& second = *routes[inlets.size() + number].queue;
    second.forward_to(inbound_.emplace_back(communicator, number, second), false);
    if (!is_real || own[number] == '-' || all.size() == 1) second.close();
  }
}

void InletRelay::hear(RankChannel::Message message) {
  Unpacker fields{message.bytes};
  const auto number = fields.take<std::uint32_t>();
  const auto rank = fields.take<unsigned>();
  if (message.topic == Topic::inputs) {
    inbound_.at(number).deliver(rank, fields);
  } else {
    outbound_.at(number).note_taken(rank, fields.take<std::uint64_t>());
  }
}

InletRelay::Outbound::Outbound(Communicator& communicator, std::uint32_t number, InletQueue& queue,
                               std::vector<unsigned> takers)
    : communicator_{&communicator},
      number_{number},
      queue_{&queue},
      takers_{std::move(takers)},
      untaken_(communicator.ranks()) {}

std::size_t InletRelay::Outbound::room() const {
  std::uint64_t most = 0;
  for (const unsigned rank : takers_) most = std::max(most, untaken_[rank].load());
  return queue_->options().capacity - most;
}

void InletRelay::Outbound::pass_on(std::span<const Arrival> arrivals, bool last) {
  if (takers_.empty()) return;
  Packer packer;
  packer.put(number_);
  packer.put(communicator_->rank());
  packer.put(last);
  for (const Arrival& arrival : arrivals) {
    packer.put(arrival.stamp - communicator_->clock().shift());
    packer.put(arrival.time.value_or(infinity));
    packer.put(bytes_of(arrival.message, *Access::entry(queue_->port()).coder));
  }
  const std::scoped_lock lock{communicator_->mutex()};
  for (const unsigned rank : takers_) {
    untaken_[rank] += arrivals.size();
    communicator_->post(rank, Topic::inputs, packer.bytes());
  }
}

void InletRelay::Outbound::note_taken(unsigned rank, std::uint64_t count) {
  untaken_.at(rank) -= count;
  queue_->ring();
}

void InletRelay::Inbound::deliver(unsigned rank, Unpacker& fields) {
  const bool last = fields.take<bool>();
  while (!fields.empty()) {
    const WallTime stamp = fields.take<WallTime>() + communicator_->clock().shift();
    const auto time = fields.take<Time>();
    queue_->deliver({Access::entry(queue_->port()).coder->decode(fields.take_text()),
                     std::min(stamp, monotonic_now()),
                     time.is_infinite() ? std::nullopt : std::optional{time}, 0, rank});
  }
  if (last && --open_ranks_ == 0) queue_->close();
}

void InletRelay::Inbound::pass_on(std::span<const Arrival> arrivals, bool /*last*/) {
  std::map<unsigned, std::uint64_t> taken;
  for (const Arrival& arrival : arrivals) ++taken[arrival.rank];
  const std::scoped_lock lock{communicator_->mutex()};
  for (const auto& [rank, count] : taken) {
    Packer packer;
    packer.put(number_);
    packer.put(communicator_->rank());
    packer.put(count);
    communicator_->post(rank, Topic::inputs_taken, packer.bytes());
  }
}

}  // namespace tactus::detail
