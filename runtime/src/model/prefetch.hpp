// Fetches ahead in a pass over more models than the caches hold.
#pragma once

#include <cstddef>

#include "model/access.hpp"

namespace tactus::detail {

/// How many models ahead. It must cover the time that main memory takes.
inline constexpr std::ptrdiff_t models_fetched_ahead = 8;

template <std::size_t Lines>
void prefetch_lines(const void* first) {
  constexpr std::size_t line = 64;
  for (std::size_t i = 0; i < Lines; ++i)
    __builtin_prefetch(static_cast<const std::byte*>(first) + (i * line));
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
