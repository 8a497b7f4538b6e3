// A player that reads its packets from a trace, one cycle ahead.
#pragma once

#include <exception>
#include <optional>
#include <unordered_map>
#include <vector>

#include "terminal/player.hpp"
#include "traffic/trace_source.hpp"

namespace tactus::noc {

class TracePlayer final : public Player {
 public:
  /// With this many packets read and not yet delivered, it reads no more until some are.
  static constexpr std::size_t max_backlog = std::size_t{1} << 20U;

  /// `first` is what the source, which must outlive it, has already given.
  TracePlayer(const Parameters& parameters, std::vector<std::uint32_t> output_of,
              const TraceSource* source, std::optional<ScheduledPacket> first)
      : Player{parameters, std::move(output_of)}, source_{source}, next_{std::move(first)} {}

  [[nodiscard]] bool is_done() const override { return !next_ && open_.empty(); }
  [[nodiscard]] std::optional<std::int64_t> next_cycle() const override {
    return next_ ? std::optional{next_->cycle} : std::nullopt;
  }
  [[nodiscard]] bool fell_behind() const override { return fell_behind_; }
  void check() const override {
    if (mistake_) std::rethrow_exception(mistake_);
  }

 private:
  /// A packet that others must arrive before. It is known once it has been read.
  struct Waiter {
    unsigned awaited = 0;
    std::optional<Packet> packet;
  };

  void on_delivery(const Delivery& delivery) override;
  std::optional<std::int64_t> plan(std::int64_t cycle) override;
  void schedule(const ScheduledPacket& scheduled);
  void read_next();
  void checkpoint(Archive& archive) override;

  const TraceSource* source_;
  std::optional<ScheduledPacket> next_;
  /// Both are by number: the packets that have not arrived, with those that wait for each, and
  /// those.
  std::unordered_map<std::uint64_t, std::vector<std::uint64_t>> open_;
  std::unordered_map<std::uint64_t, Waiter> waiters_;
  bool fell_behind_ = false;
  /// The packets that it has passed, and a digest of them by which a checkpoint knows its trace.
  std::uint64_t passed_ = 0;
  std::uint64_t digest_ = 0;
  std::exception_ptr mistake_;
};

}  // namespace tactus::noc
