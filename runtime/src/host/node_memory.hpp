// Keeps each worker's memory on the NUMA node of its CPU. All of it is advice to the kernel, so a
// refusal is no error.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace tactus::detail {

/// While it lives, the pages that the calling thread is first to touch come from one node, if that
/// has room.
class NodePreference {
 public:
  explicit NodePreference(std::optional<unsigned> node);
  NodePreference(const NodePreference&) = delete;
  NodePreference(NodePreference&&) = delete;
  NodePreference& operator=(const NodePreference&) = delete;
  NodePreference& operator=(NodePreference&&) = delete;
  ~NodePreference();

 private:
  bool is_set_ = false;
};

/// The start of a model or of a page, and the node that it belongs on.
struct NodeAddress {
  std::uintptr_t address = 0;
  unsigned node = 0;

  friend bool operator==(const NodeAddress&, const NodeAddress&) = default;
};

/// The pages of these models, in order. A model is taken to reach to the next one if that is near,
/// since its arrays follow it in their arena. A page goes with the model that has its middle.
[[nodiscard]] std::vector<NodeAddress> pages_of_models(std::vector<NodeAddress> models,
                                                       std::size_t page_size);

class NodeMemory {
 public:
  /// It does nothing.
  NodeMemory() = default;
  /// `nodes` is by worker. It does nothing if that is empty, or if the calling thread has a memory
  /// policy of its own, as under `numactl`.
  explicit NodeMemory(std::vector<unsigned> nodes);

  /// For building a worker's memory on another thread than its own.
  [[nodiscard]] NodePreference prefer_node_of(std::size_t worker) const {
    return NodePreference{worker < nodes_.size() ? std::optional{nodes_[worker]} : std::nullopt};
  }

  /// Moves the pages of each worker's models, which were built before they had a worker.
  template <class Model>
  void move_models(const std::vector<std::vector<Model*>>& by_worker) const {
    std::vector<NodeAddress> models;
    for (std::size_t worker = 0; worker < nodes_.size(); ++worker) {
      for (const Model* model : by_worker[worker])
        models.push_back({std::bit_cast<std::uintptr_t>(model), nodes_[worker]});
    }
    if (!models.empty()) move_pages_of(std::move(models));
  }

 private:
  static void move_pages_of(std::vector<NodeAddress> models);

  std::vector<unsigned> nodes_;
};

}  // namespace tactus::detail
