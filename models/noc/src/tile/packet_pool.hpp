// The packets in a tile. Each is a record, in the queue of the buffer that its head is in or is on
// its way to.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "link/flit.hpp"
#include "routing/source_route.hpp"

namespace tactus::noc {

/// A packet moves between queues by its number, and is never copied.
class PacketPool {
 public:
  using Id = std::uint32_t;
  static constexpr Id none = UINT32_MAX;

  /// What a hop needs of a packet. The rest is kept apart, so that four share a cache line.
  struct Record {
    SourceRoute route;
    Id next;
    std::uint16_t last_flit;
    PacketType type;
  };

  struct Queue {
    Id front = none;
    Id back = 0;
  };

  /// These two are valid until the next `add`.
  [[nodiscard]] Record* records() { return records_.data(); }
  [[nodiscard]] const Flit& tail(Id id) const { return tails_[id]; }
  [[nodiscard]] const Record& operator[](Id id) const { return records_[id]; }

  /// `tail` is as it will arrive.
  void add(Queue& queue, const Flit& tail, SourceRoute route) {
    if (spare_ == none) grow();
    const Id id = std::exchange(spare_, records_[spare_].next);
    records_[id] = {route, none, tail.sequence, tail.type};
    tails_[id] = tail;
    push(records(), queue, id);
  }
  void remove(Id id) { records_[id].next = std::exchange(spare_, id); }

  static void push(Record* records, Queue& queue, Id id) {
    records[id].next = none;
    *(queue.front == none ? &queue.front : &records[queue.back].next) = id;
    queue.back = id;
  }
  static Id pop(const Record* records, Queue& queue) {
    return std::exchange(queue.front, records[queue.front].next);
  }

  void checkpoint(auto& archive) { archive(records_, tails_, spare_); }

 private:
  [[gnu::noinline]] void grow() {
    spare_ = static_cast<Id>(records_.size());
    records_.push_back({{}, none, 0, {}});
    tails_.emplace_back();
  }

  std::vector<Record> records_;
  std::vector<Flit> tails_;
  Id spare_ = none;
};

}  // namespace tactus::noc
