// Sees every access of the code that synchronises workers. That code is compiled again for this
// benchmark with -fsanitize=thread, which has the compiler call a function for each access, and
// these functions stand in for the sanitizer's. The linker sends `Party::turn` and `memcpy` here
// too.
#include <mutex>
#include <thread>

#include "coherence.hpp"
#include "worker/party.hpp"

// NOLINTBEGIN(*-identifier-naming, *-reserved-identifier, cert-dcl*, *-macro-*, *-non-const-*,
// *-vararg, *-use-internal-linkage): the names are the sanitizer's and the linker's
namespace tactus::bench {
namespace {

std::mutex one_turn;
Coherence* watched_caches = nullptr;
bool workers_spin = false;
/// While a turn lasts.
thread_local const detail::Party* turn_taker = nullptr;
thread_local std::uintptr_t stack_top = 0;

/// Not `std::bit_cast`, on whose result clang-tidy 19's analyser crashes here.
std::uintptr_t address_of(const volatile void* place) {
  return reinterpret_cast<std::uintptr_t>(place);  // NOLINT(*-reinterpret-cast)
}

void note(const volatile void* place, std::size_t bytes, bool writes) {
  constexpr std::uintptr_t stack_bytes = 1U << 16U;
  const std::uintptr_t address = address_of(place);
  // Simulated cores share one stack.
  if (turn_taker == nullptr || bytes == 0 || stack_top - address < stack_bytes) return;
  const detail::Party* const worker = std::exchange(turn_taker, nullptr);
  watched_caches->access(worker->index(), address, bytes, writes);
  turn_taker = worker;
}

}  // namespace

void watch_workers(Coherence& coherence, bool spin) {
  watched_caches = &coherence;
  workers_spin = spin;
}

detail::Turn real_turn(detail::Party* worker) asm("__real__ZN6tactus6detail5Party4turnEv");
detail::Turn watched_turn(detail::Party* worker) asm("__wrap__ZN6tactus6detail5Party4turnEv");

detail::Turn watched_turn(detail::Party* worker) {
  std::unique_lock lock{one_turn};
  // With the caller's frame, which takes the result.
  constexpr std::uintptr_t frame_bytes = 1024;
  stack_top = address_of(&lock) + frame_bytes;
  turn_taker = worker;
  const detail::Turn turn = real_turn(worker);
  turn_taker = nullptr;
  lock.unlock();
  if (!workers_spin || turn.outcome != detail::Turn::Outcome::idle) return turn;
  std::this_thread::yield();
  return {};
}

#define TACTUS_PLAIN_HOOKS(bytes)                                               \
  void __tsan_read##bytes(const void* at) { note(at, bytes, false); }           \
  void __tsan_write##bytes(const void* at) { note(at, bytes, true); }           \
  void __tsan_unaligned_read##bytes(const void* at) { note(at, bytes, false); } \
  void __tsan_unaligned_write##bytes(const void* at) { note(at, bytes, true); }

#define TACTUS_UPDATE_HOOK(bits, name, builtin)                                                \
  std::uint##bits##_t __tsan_atomic##bits##_##name(std::uint##bits##_t* at,                    \
                                                   std::uint##bits##_t value, int /*order*/) { \
    note(at, sizeof value, true);                                                              \
    return builtin(at, value, __ATOMIC_SEQ_CST);                                               \
  }

#define TACTUS_ATOMIC_HOOKS(bits, Word)                                                           \
  Word __tsan_atomic##bits##_load(const Word* at, int /*order*/) {                                \
    note(at, sizeof(Word), false);                                                                \
    return __atomic_load_n(at, __ATOMIC_SEQ_CST);                                                 \
  }                                                                                               \
  TACTUS_UPDATE_HOOK(bits, store, __atomic_exchange_n)                                            \
  TACTUS_UPDATE_HOOK(bits, exchange, __atomic_exchange_n)                                         \
  TACTUS_UPDATE_HOOK(bits, fetch_add, __atomic_fetch_add)                                         \
  TACTUS_UPDATE_HOOK(bits, fetch_sub, __atomic_fetch_sub)                                         \
  TACTUS_UPDATE_HOOK(bits, fetch_and, __atomic_fetch_and)                                         \
  TACTUS_UPDATE_HOOK(bits, fetch_or, __atomic_fetch_or)                                           \
  Word __tsan_atomic##bits##_compare_exchange_val(Word* at, Word expected, Word value) {          \
    note(at, sizeof(Word), true);                                                                 \
    return __sync_val_compare_and_swap(at, expected, value);                                      \
  }                                                                                               \
  bool __tsan_atomic##bits##_compare_exchange_strong(Word* at, Word* expected, Word value) {      \
    const Word wanted = *expected;                                                                \
    return (*expected = __tsan_atomic##bits##_compare_exchange_val(at, wanted, value)) == wanted; \
  }                                                                                               \
  bool __tsan_atomic##bits##_compare_exchange_weak(Word* at, Word* expected, Word value) {        \
    return __tsan_atomic##bits##_compare_exchange_strong(at, expected, value);                    \
  }

extern "C" {

TACTUS_PLAIN_HOOKS(1)
TACTUS_PLAIN_HOOKS(2)
TACTUS_PLAIN_HOOKS(4)
TACTUS_PLAIN_HOOKS(8)
TACTUS_PLAIN_HOOKS(16)
TACTUS_ATOMIC_HOOKS(8, std::uint8_t)
TACTUS_ATOMIC_HOOKS(32, std::uint32_t)
TACTUS_ATOMIC_HOOKS(64, std::uint64_t)

void __tsan_read_range(const void* at, std::size_t bytes) { note(at, bytes, false); }
void __tsan_write_range(const void* at, std::size_t bytes) { note(at, bytes, true); }
void __tsan_atomic_thread_fence() { std::atomic_thread_fence(std::memory_order_seq_cst); }
void __tsan_init() {}
void __tsan_func_entry() {}
void __tsan_func_exit() {}
void __tsan_vptr_read() {}
void __tsan_vptr_update() {}

void* __real_memcpy(void* to, const void* from, std::size_t bytes);
void* __wrap_memcpy(void* to, const void* from, std::size_t bytes) {
  note(from, bytes, false);
  note(to, bytes, true);
  return __real_memcpy(to, from, bytes);
}

}  // extern "C"

}  // namespace tactus::bench
// NOLINTEND(*-identifier-naming, *-reserved-identifier, cert-dcl*, *-macro-*, *-non-const-*,
// *-vararg, *-use-internal-linkage)
