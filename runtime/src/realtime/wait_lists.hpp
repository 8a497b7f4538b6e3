// Which of a worker's models wait for which. Each waits for one at most, so the lists need no
// memory of their own.
#pragma once

#include <cstdint>
#include <vector>

#include "plan/hierarchy.hpp"

namespace tactus::detail {

class WaitLists {
 public:
  explicit WaitLists(std::size_t models) : nodes_(models) {}

  /// It must not be following another.
  void add(std::uint32_t follower, std::uint32_t leader) {
    const std::uint32_t first = nodes_[leader].first;
    nodes_[follower].leader = leader;
    nodes_[follower].previous = none;
    nodes_[follower].next = first;
    if (first != none) nodes_[first].previous = follower;
    nodes_[leader].first = follower;
  }

  void remove(std::uint32_t follower) {
    Node& node = nodes_[follower];
    if (node.leader == none) return;
    (node.previous == none ? nodes_[node.leader].first : nodes_[node.previous].next) = node.next;
    if (node.next != none) nodes_[node.next].previous = node.previous;
    node.leader = none;
  }

  template <class Visit>
  void for_each_of(std::uint32_t leader, Visit visit) const {
    for (std::uint32_t follower = nodes_[leader].first; follower != none;
         follower = nodes_[follower].next)
      visit(follower);
  }

 private:
  struct Node {
    std::uint32_t first = none;  // Of those that follow it.
    std::uint32_t leader = none;
    std::uint32_t previous = none;
    std::uint32_t next = none;
  };

  std::vector<Node> nodes_;
};

}  // namespace tactus::detail
