// Fetches components, and what is kept for each, ahead of a pass over more than the caches hold.
#pragma once

#include <cstddef>

#include "model/access.hpp"

namespace tactus::detail {

/// How many models ahead. It must cover the time that main memory takes.
inline constexpr std::ptrdiff_t models_fetched_ahead = 8;
inline constexpr std::size_t prefetched_line = 64;

template <std::size_t Lines>
void prefetch_lines(const void* first) {
  for (std::size_t i = 0; i < Lines; ++i)
    __builtin_prefetch(static_cast<const std::byte*>(first) + (i * prefetched_line));
}

template <class T>
void prefetch_object(const T& object) {
  prefetch_lines<(sizeof(T) + (2 * prefetched_line) - alignof(T) - 1) / prefetched_line>(&object);
}

/// For a pass that has come to `child`, and reads each one's identity. Only the model tells where
/// that is, and so is fetched from twice as far.
template <class Iterator>
void prefetch_children(Iterator child, Iterator end) {
  if (end - child > 2 * models_fetched_ahead)
    prefetch_lines<2>(child[2 * models_fetched_ahead].get());
  if (end - child > models_fetched_ahead)
    prefetch_lines<2>(&Access::identity(*child[models_fetched_ahead]));
}

}  // namespace tactus::detail
