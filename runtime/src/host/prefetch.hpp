// Fetches memory into the cache ahead of a pass over more models than the caches hold.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace tactus::detail {

/// How many models ahead. It must cover the time that main memory takes.
inline constexpr std::ptrdiff_t models_fetched_ahead = 8;
inline constexpr std::size_t prefetched_line = 64;

/// The lines need not belong to any object, and `first` may be null.
template <std::size_t Lines>
void prefetch_lines(const void* first) {
  const auto address = std::bit_cast<std::uintptr_t>(first);
  for (std::size_t i = 0; i < Lines; ++i)
    __builtin_prefetch(std::bit_cast<const void*>(address + (i * prefetched_line)));
  // GCC takes a function that only prefetches to do nothing, and drops the calls to it.
  asm volatile("");  // NOLINT(*-no-assembler)
}

template <class T>
void prefetch_object(const T& object) {
  prefetch_lines<(sizeof(T) + (2 * prefetched_line) - alignof(T) - 1) / prefetched_line>(&object);
}

}  // namespace tactus::detail
