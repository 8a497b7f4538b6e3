// The heap may lie right below a small stack, and a fibre's stack may lie in the heap.
#include "model/dangling.hpp"

#include <pthread.h>

#include <utility>

namespace tactus::detail {
namespace {

/// Its lowest address and its size, which is zero if it is not known.
std::pair<std::uintptr_t, std::size_t> find_stack() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* lowest = nullptr;
  std::size_t size = 0;
  pthread_attr_getstack(&attributes, &lowest, &size);
  pthread_attr_destroy(&attributes);
  return {address_of(lowest), size};
}

}  // namespace

bool is_on_this_threads_stack(const void* place) {
  thread_local const auto stack = find_stack();
  return address_of(place) - stack.first < stack.second;
}

}  // namespace tactus::detail
