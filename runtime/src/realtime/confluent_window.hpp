// The confluent window: holds a worker's jobs back while other workers could still send to them.
#pragma once

#include <cstdint>
#include <vector>

#include "admission/upstream_search.hpp"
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

  /// For the models that it serves, from now on, the search says who can still send. The links
  /// speak for whole workers, so by them any job of the sender's would hold a receiver up.
  void use(UpstreamSearch& search, const Influence& influence, std::span<const ModelId> ids);

  /// Saves or restores which models those are, since that went by what was known at the start.
  void checkpoint(Archive& archive) { archive(std::span{served_id_}); }

  /// Returns false, and holds nothing, if the promises are known to be enough. Unless it
  /// `heeds_optional` outputs, the search passes them over.
  [[nodiscard]] bool hold(std::uint32_t model, Tag need, bool heeds_optional);
  void forget(std::uint32_t model) {
    gates_[gate_of_[model]].held.erase(model);
    std::erase_if(searched_, [model](const Searched& held) { return held.model == model; });
  }

  /// Appends the models that may go on. Returns when the next will, if no more is heard.
  WallTime let_go(WallTime now, std::vector<std::uint32_t>& freed);
  [[nodiscard]] bool holds_any() const;

 private:
  /// The models that the same links can reach.
  struct Gate {
    std::vector<const ReceivingEnd*> links;
    IndexedHeap<Tag> held;
  };

  struct Searched {
    std::uint32_t model;
    Tag need;
    bool heeds_optional;
  };

  [[nodiscard]] bool refresh_promises();
  [[nodiscard]] static bool is_promised(const Gate& gate, Tag need);
  [[nodiscard]] WallTime let_searched_go(WallTime now, std::vector<std::uint32_t>& freed);
  [[nodiscard]] WallTime closes(const Gate& gate, Tag need, bool is_current) const;

  Mailbox* mailbox_;
  const Pace* pace_;
  Duration size_;
  std::vector<Gate> gates_;
  std::vector<std::uint32_t> gate_of_;  // By model.

  UpstreamSearch* search_ = nullptr;
  std::vector<ModelId> served_id_;  // By model, or `none`.
  std::vector<Searched> searched_;
};

}  // namespace tactus::detail
