// Fetches a model into the cache ahead of its turn.
#pragma once

#include <cstddef>
#include <tactus/atomic.hpp>

namespace tactus::detail {

template <std::size_t Lines>
void prefetch(const Atomic* model) {
  constexpr std::size_t line_bytes = 64;
  const auto* const bytes = static_cast<const std::byte*>(static_cast<const void*>(model));
  for (std::size_t line = 0; line < Lines; ++line) __builtin_prefetch(bytes + (line * line_bytes));
}

}  // namespace tactus::detail
