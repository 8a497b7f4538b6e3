// A list in an arena, for what a router does at most once for each port in a cycle.
#pragma once

#include <cstddef>
#include <span>
#include <tactus/arena.hpp>

namespace tactus::noc {

template <class T>
class ShortList {
 public:
  ShortList(Arena& arena, std::size_t capacity)
      : begin_{arena.array<T>(capacity).data()}, end_{begin_} {}

  void add(const T& item) { *end_++ = item; }
  /// For the caller to fill in.
  T& add() { return *end_++; }
  void clear() { end_ = begin_; }

  [[nodiscard]] bool empty() const { return end_ == begin_; }
  [[nodiscard]] const T* begin() const { return begin_; }
  [[nodiscard]] const T* end() const { return end_; }

  void checkpoint(auto& archive) {
    end_ = begin_ + archive.count(static_cast<std::size_t>(end_ - begin_));
    archive(std::span{begin_, end_});
  }

 private:
  T* begin_;
  T* end_;
};

}  // namespace tactus::noc
