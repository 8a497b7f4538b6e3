// Memory in which a coupled model's children, and their arrays, lie side by side.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <type_traits>
#include <vector>

namespace tactus {

/// Workers visit models in the order of adding. So a model that takes its arrays from its parent's
/// arena while it is being constructed has them right behind it, where they are fetched ahead of
/// need. Nothing is freed before the arena is, and only one thread may use it.
class Arena {
 public:
  [[nodiscard]] void* allocate(std::size_t bytes, std::size_t alignment);

  /// `count` copies of `value`.
  template <class T>
    requires std::is_trivially_destructible_v<T>
  [[nodiscard]] std::span<T> array(std::size_t count, const T& value = {}) {
    T* const first = static_cast<T*>(allocate(count * sizeof(T), alignof(T)));
    std::uninitialized_fill_n(first, count, value);
    return {first, count};
  }

 private:
  struct Free {
    void operator()(void* block) const { ::operator delete(block); }
  };

  std::vector<std::unique_ptr<void, Free>> blocks_;
  void* next_ = nullptr;
  std::size_t room_ = 0;
  std::size_t total_ = 0;
};

}  // namespace tactus
