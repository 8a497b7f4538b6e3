// What waits at a router's ports, since a link takes only so much in a cycle.
#pragma once

#include <tactus/time.hpp>
#include <vector>

#include "link/fifo.hpp"

namespace tactus::noc {

template <class T>
class PortQueues {
 public:
  /// How much a link takes: one item, or all that became ready in one step.
  enum class Width : std::uint8_t { item, step };

  PortQueues(unsigned ports, Width width) : queues_(ports), width_{width} {}

  [[nodiscard]] bool empty() const { return waiting_ == 0; }
  /// How many are ready at a port by then.
  [[nodiscard]] std::size_t ready(unsigned port, Time by) const {
    const Fifo<Entry>& queue = queues_[port];
    std::size_t count = queue.size();
    while (count > 0 && queue[count - 1].ready > by) --count;
    return count;
  }

  /// Returns its copy. A port's items must come in order of their times.
  T& push(unsigned port, const T& item, Time ready) {
    ++waiting_;
    return queues_[port].push({item, ready}).item;
  }

  /// Calls `leave(item)` for what each link takes, of the items that are ready by then.
  template <class Leave>
  void release(Time by, Leave leave) {
    if (empty()) return;
    for (Fifo<Entry>& queue : queues_) {
      if (queue.empty() || queue.front().ready > by) continue;
      const Time step = queue.front().ready;
      for (bool goes = true; goes;
           goes = width_ == Width::step && !queue.empty() && queue.front().ready == step) {
        leave(queue.front().item);
        queue.pop();
        --waiting_;
      }
    }
  }

  void checkpoint(auto& archive) { archive(queues_, waiting_); }

 private:
  struct Entry {
    T item;
    Time ready;
  };

  std::vector<Fifo<Entry>> queues_;
  Width width_;
  std::size_t waiting_ = 0;
};

}  // namespace tactus::noc
