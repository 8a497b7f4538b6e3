// The packets in a tile. Each is a record, in the queue of the buffer that its head is in or is on
// its way to.
#pragma once

#include <cstdint>
#include <vector>

#include "link/flit.hpp"

namespace tactus::noc {

/// A record is a packet's head, but with the `sequence` of its tail. It moves between queues by its
/// number, and is never copied.
class PacketPool {
 public:
  using Id = std::uint32_t;
  static constexpr Id none = UINT32_MAX;

  struct Queue {
    Id front = none;
    Id back = 0;
  };

  Flit& operator[](Id id) { return records_[id].head; }
  const Flit& operator[](Id id) const { return records_[id].head; }

  [[nodiscard]] Id add(const Flit& head) {
    if (spare_ == none) {
      records_.push_back({head, none});
      return static_cast<Id>(records_.size() - 1);
    }
    records_[spare_].head = head;
    return std::exchange(spare_, records_[spare_].next);
  }
  /// It stays where it is until the next `add`.
  void remove(Id id) { records_[id].next = std::exchange(spare_, id); }

  void push(Queue& queue, Id id) {
    records_[id].next = none;
    *(queue.front == none ? &queue.front : &records_[queue.back].next) = id;
    queue.back = id;
  }
  Id pop(Queue& queue) { return std::exchange(queue.front, records_[queue.front].next); }

 private:
  struct alignas(32) Record {
    Flit head;
    Id next;
  };

  std::vector<Record> records_;
  Id spare_ = none;
};

}  // namespace tactus::noc
