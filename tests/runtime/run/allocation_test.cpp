// Counts the workers' allocations, and so is a program of its own.
#include <malloc.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <new>
#include <tactus/noc/simulation.hpp>
#include <tactus/synthetic/phold.hpp>

#include "support/dynamic.hpp"

namespace {

std::atomic<std::uint64_t> allocations;  // NOLINT(*-non-const-global-variables)

}  // namespace

// NOLINTBEGIN(*-no-malloc, *-owning-memory, *-inconsistent-declaration-parameter-name)
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  // The calling thread makes the report, off the workers' path.
  thread_local const bool is_worker = gettid() != getpid();
  if (is_worker) ++allocations;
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

TEST(SteadyState, APoolThatAddsAndRemovesAMillionServersKeepsItsMemory) {
  Coupled top{"top"};
  auto& pool = top.add<Theatre>("pool");
  top.connect(top.add<Puppet>("clients", after(1us)).out, pool.in);
  pool.on_step = [&pool](std::span<Atomic* const> changed) {
    for (const Atomic* server : changed) {
      if (dynamic_cast<const Puppet&>(*server).internals > 0) pool.remove(*server);
    }
    for (const int job : pool.in) {
      auto& server = pool.add<Puppet>("server");
      server.on_external = [job](Duration) { return after(1us * (1 + (job % 50))); };
      pool.connect(server.out, pool.out, 1us);
      pool.deliver(server.in, job);
    }
  };
  Runtime runtime{top, {.workers = 1}};
  const auto heap_bytes = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  runtime.run_until(10ms);
  const std::size_t early = heap_bytes();
  EXPECT_GT(runtime.run_until(1001ms).structure.removed, 1'000'000);
  EXPECT_LT(heap_bytes(), early + 50'000);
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
