// The confluent window: holds a worker's jobs back while other workers could still send to them.
#pragma once

#include <cstdint>
#include <vector>

#include "events/indexed_heap.hpp"
#include "host/pace.hpp"
#include "links/mailbox.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

class ConfluentWindow {
 public:
  ConfluentWindow(const Plan& plan, std::uint32_t worker, Mailbox& mailbox, const Pace& pace,
                  Duration size);

  [[nodiscard]] Duration size() const { return size_; }

  /// Returns false, and holds nothing, if the promises are known to be enough.
  [[nodiscard]] bool hold(std::uint32_t model, Tag need);
  void forget(std::uint32_t model) { gates_[gate_of_[model]].held.erase(model); }

  /// Appends the models that may go on. Returns when the next will, if no more is heard.
  WallTime let_go(WallTime now, std::vector<std::uint32_t>& freed);
  [[nodiscard]] bool holds_any() const;

 private:
  /// The models that the same links can reach.
  struct Gate {
    std::vector<const ReceivingEnd*> links;
    IndexedHeap<Tag> held;
  };

  [[nodiscard]] bool refresh_promises();
  [[nodiscard]] WallTime closes(const Gate& gate, Tag need, bool is_current) const;

  Mailbox* mailbox_;
  const Pace* pace_;
  Duration size_;
  std::vector<Gate> gates_;
  std::vector<std::uint32_t> gate_of_;  // By model.
};

}  // namespace tactus::detail
