// Hands items from any threads to one, and makes no thread wait for another.
#pragma once

#include <atomic>
#include <memory>
#include <utility>

#include "host/thread_sanitizer.hpp"

namespace tactus::detail {

/// Treiber's stack. It is only ever emptied whole, so a node's address cannot be mistaken.
template <class T>
class LockFreeStack {
 public:
  LockFreeStack() = default;
  LockFreeStack(const LockFreeStack&) = delete;
  LockFreeStack(LockFreeStack&&) = delete;
  LockFreeStack& operator=(const LockFreeStack&) = delete;
  LockFreeStack& operator=(LockFreeStack&&) = delete;
  ~LockFreeStack() {
    take_all([](const T&) {});
  }

  [[nodiscard]] bool empty() const { return top_ == nullptr; }

  void push(T item) {
    auto* const node = new Node{std::move(item), top_};
    do {  // NOLINT(*-do-while): a failed exchange writes to the node
      tsan_release(this);
    } while (!top_.compare_exchange_weak(node->next, node));
  }

  /// In the order of pushing. `visit` must not throw.
  template <class Visit>
  void take_all(Visit visit) {
    Node* newest = top_.exchange(nullptr);
    tsan_acquire(this);
    Node* oldest = nullptr;
    while (newest != nullptr) newest = std::exchange(newest->next, std::exchange(oldest, newest));
    while (oldest != nullptr) {
      const std::unique_ptr<Node> node{std::exchange(oldest, oldest->next)};
      visit(std::move(node->item));
    }
  }

 private:
  struct Node {
    T item;
    Node* next;
  };

  std::atomic<Node*> top_{nullptr};
};

}  // namespace tactus::detail
