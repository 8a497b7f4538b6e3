// A queue that takes no memory until it is used, and none afresh once it has grown.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace tactus::noc {

template <class T>
class Fifo {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Counting from the front.
  [[nodiscard]] const T& operator[](std::size_t place) const { return ring_[index(place)]; }
  [[nodiscard]] T& front() { return ring_[front_]; }
  [[nodiscard]] const T& front() const { return ring_[front_]; }

  T& push(const T& item) {
    if (size_ == ring_.size()) grow();
    return ring_[index(size_++)] = item;
  }
  void pop() {
    front_ = index(1);
    --size_;
  }

  void checkpoint(auto& archive) { archive(ring_, front_, size_); }

 private:
  [[nodiscard]] std::size_t index(std::size_t place) const {
    return (front_ + place) & (ring_.size() - 1);
  }

  [[gnu::noinline]] void grow() {
    std::rotate(ring_.data(), ring_.data() + front_, ring_.data() + ring_.size());
    front_ = 0;
    ring_.resize(std::max<std::size_t>(4, 2 * ring_.size()));
  }

  std::vector<T> ring_;  // Its size is a power of two.
  std::size_t front_ = 0;
  std::size_t size_ = 0;
};

}  // namespace tactus::noc
