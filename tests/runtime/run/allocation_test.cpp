// Counts the workers' allocations, and so is a program of its own.
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <new>
#include <tactus/noc/simulation.hpp>
#include <tactus/synthetic/phold.hpp>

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

/// `run()` returns the events so far. A queue may still reach a new peak.
template <class Run>
void expect_next_to_no_allocation(Run run) {
  const std::uint64_t warm_up = run();
  const std::uint64_t before = allocations;
  EXPECT_GT(before, 0);
  EXPECT_GT(run() - warm_up, 1'000'000);
  EXPECT_LT(allocations - before, 200);
}

TEST(SteadyState, AMillionEventsAllocateNextToNothing) {
  noc::Simulation mesh{noc::built_in_mesh(), {.workers = 2}, {.kernel = noc::Kernel::scalar}};
  expect_next_to_no_allocation([&] { return mesh.run_cycles(15000).report.transitions; });
}

TEST(SteadyState, NorDoAMillionFlitsOnTiles) {
  noc::Simulation mesh{noc::built_in_mesh(), {.workers = 2}, {.kernel = noc::Kernel::vector}};
  expect_next_to_no_allocation([&] { return mesh.run_cycles(200'000).figures.flits_ejected; });
}

// The mesh has deadlines in real time, and their records pile up as the host pleases.
TEST(SteadyState, NorDoTheyInRealTime) {
  synthetic::Phold model{{.models = 32, .events = 4}};
  Runtime runtime{model, {.mode = Mode::realtime, .workers = 2, .window = infinity}};
  expect_next_to_no_allocation([&] { return runtime.run_for(50ms).transitions; });
}

}  // namespace
}  // namespace tactus::test
