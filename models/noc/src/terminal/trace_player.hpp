// An injector that reads its packets from a trace, one cycle ahead.
#pragma once

#include <algorithm>
#include <map>
#include <tactus/noc/trace.hpp>
#include <vector>

#include "terminal/packet_injector.hpp"

namespace tactus::noc {

class TracePlayer final : public PacketInjector {
 public:
  /// With this many packets read and not yet delivered, it reads no more until some are.
  static constexpr std::size_t max_backlog = std::size_t{1} << 20U;

  /// `first` is what the reader, which must outlive it, has already given.
  TracePlayer(const Parameters& parameters, std::vector<std::uint32_t> output_of,
              TraceReader* reader, std::optional<TracedPacket> first)
      : PacketInjector{parameters, std::move(output_of)}, reader_{reader}, next_{first} {}

  /// Of the first packet that has not been read. None at the end of the trace.
  [[nodiscard]] std::optional<std::int64_t> next_cycle() const {
    return next_ ? std::optional{next_->cycle} : std::nullopt;
  }
  [[nodiscard]] bool is_done() const { return !next_ && open_.empty(); }
  /// The cycles up to the last arrival.
  [[nodiscard]] std::int64_t span() const { return span_; }
  [[nodiscard]] bool fell_behind() const { return fell_behind_; }

 private:
  void on_delivery(const Delivery& delivery) override {
    span_ = delivery.arrived + 1;
    const auto delivered = open_.extract(delivery.packet.tag);
    for (const Packet& follower : delivered.mapped()) inject(follower, span_);
  }

  std::optional<std::int64_t> plan(std::int64_t cycle) override {
    for (; next_ && next_->cycle <= cycle + 1; next_ = reader_->next()) {
      if (open_.size() >= max_backlog) {
        fell_behind_ = true;
        return has_outgoing() ? std::optional{cycle + 1} : std::nullopt;
      }
      const Packet packet{next_->source, next_->destination, next_->flits, read_++, next_->type};
      open_.try_emplace(open_.end(), packet.tag);
      if (const auto awaited = next_->waits_for ? open_.find(*next_->waits_for) : open_.end();
          awaited != open_.end()) {
        awaited->second.push_back(packet);
      } else {
        inject(packet, next_->cycle);
      }
    }
    if (has_outgoing()) return cycle + 1;
    return next_ ? std::optional{next_->cycle - 1} : std::nullopt;
  }

  TraceReader* reader_;
  std::optional<TracedPacket> next_;
  std::uint64_t read_ = 0;
  /// The packets that have not arrived, by number, with those that wait for each.
  std::map<std::uint64_t, std::vector<Packet>> open_;
  std::int64_t span_ = 0;
  bool fell_behind_ = false;
};

}  // namespace tactus::noc
