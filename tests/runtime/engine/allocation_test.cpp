// Counts the workers' allocations, and so is a program of its own.
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <new>
#include <tactus/noc/simulation.hpp>

#include "support/support.hpp"

namespace {

std::atomic<std::uint64_t> allocations;  // NOLINT(*-non-const-global-variables)

}  // namespace

// NOLINTBEGIN(*-no-malloc, *-owning-memory, *-inconsistent-declaration-parameter-name)
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  // The calling thread sums up profiles and makes the report, off the workers' path.
  if (gettid() != getpid()) ++allocations;
  if (void* block = std::malloc(bytes)) return block;
  throw std::bad_alloc{};
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, std::size_t /*bytes*/) noexcept {
  std::free(block);
}
// NOLINTEND(*-no-malloc, *-owning-memory, *-inconsistent-declaration-parameter-name)

namespace tactus::test {
namespace {

// A queue may still reach a new peak.
TEST(SteadyState, AMillionEventsAllocateNextToNothing) {
  for (const Mode mode : {Mode::logical, Mode::realtime}) {
    noc::Simulation mesh{noc::built_in_mesh(),
                         {.mode = mode, .workers = 2, .window = infinity},
                         {.cycle_time = 1us}};
    const std::uint64_t warm_up = mesh.run_cycles(15000).report.transitions;
    const std::uint64_t before = allocations;
    EXPECT_GT(before, 0);
    EXPECT_GT(mesh.run_cycles(15000).report.transitions - warm_up, 1'000'000);
    EXPECT_LT(allocations - before, 200);
  }
}

}  // namespace
}  // namespace tactus::test
