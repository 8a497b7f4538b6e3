// Where a run's memory lies: on its workers' NUMA nodes, in huge pages, and locked in RAM.
#include <linux/mempolicy.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <bit>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "events/message_block.hpp"
#include "host/locked_memory.hpp"
#include "host/node_memory.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using detail::NodeAddress;

TEST(ModelPages, EachGoesWithTheModelThatHasItsMiddle) {
  EXPECT_THAT(detail::pages_of_models({{0x3900, 0}, {0x1100, 0}, {0x2700, 1}, {0x5000, 1}}, 0x1000),
              ElementsAre(NodeAddress{0x1000, 0}, NodeAddress{0x2000, 1}, NodeAddress{0x3000, 1},
                          NodeAddress{0x4000, 0}, NodeAddress{0x5000, 1}));
}

TEST(ModelPages, WhatLiesBetweenDistantModelsIsLeftAlone) {
  EXPECT_THAT(detail::pages_of_models({{0x1F00, 1}, {0x901000, 0}}, 0x1000),
              ElementsAre(NodeAddress{0x1000, 1}, NodeAddress{0x901000, 0}));
}

/// Of the calling thread, or -1 if the host does not say.
int memory_policy() {
  int policy = -1;
  syscall(SYS_get_mempolicy, &policy, nullptr, 0UL, nullptr, 0UL);
  return policy;
}

bool can_prefer_node_zero() {
  if (memory_policy() != MPOL_DEFAULT) return false;
  const unsigned long mask = 1;
  return syscall(SYS_set_mempolicy, MPOL_PREFERRED, &mask, 2UL) == 0 &&
         syscall(SYS_set_mempolicy, MPOL_DEFAULT, nullptr, 0UL) == 0;
}

class PolicyWitness final : public Atomic {
 public:
  int policy_at_start = -1;

 private:
  Next start() override {
    policy_at_start = memory_policy();
    return passive();
  }
};

/// Prints the policies under which two workers were started, and that of the caller afterwards.
[[noreturn]] void print_policies_on(const char* host) {
  setenv("HWLOC_SYNTHETIC", host, 1);  // NOLINT(concurrency-mt-unsafe)
  Coupled top{"top"};
  auto& first = top.add<PolicyWitness>("first");
  auto& second = top.add<PolicyWitness>("second");
  first.place_on(0);
  second.place_on(1);
  Runtime{top, {.workers = 2, .cpus = {0, 1}}}.run_for(1ms);
  for (const int policy : {first.policy_at_start, second.policy_at_start, memory_policy()})
    std::cerr << (policy == MPOL_DEFAULT ? "default " : "preferred ");
  std::_Exit(0);
}

TEST(NodeMemoryDeathTest, AWorkerStartsOnItsNodeAndOneThatIsRefusedIsNoError) {
  if (!can_prefer_node_zero()) GTEST_SKIP() << "this host sets no memory policies";
  // No real host has the second node.
  EXPECT_EXIT(print_policies_on("pack:2 [numa(indexes=0,1000)] core:1 pu:1"),
              testing::ExitedWithCode(0), "preferred default default");
  EXPECT_EXIT(print_policies_on("pack:2 core:1 pu:1"), testing::ExitedWithCode(0),
              "default default default");
}

TEST(NodeMemory, LeavesAPolicyOfTheUsersAlone) {
  if (!can_prefer_node_zero()) GTEST_SKIP() << "this host sets no memory policies";
  std::jthread{[] {
    const unsigned long mask = 1;
    syscall(SYS_set_mempolicy, MPOL_INTERLEAVE, &mask, 2UL);
    const detail::NodeMemory memory{{0}};
    const detail::NodePreference preference = memory.prefer_node_of(0);
    EXPECT_EQ(memory_policy(), MPOL_INTERLEAVE);
  }}.join();
}

bool asks_for_huge_pages(const void* memory) {
  const auto address = std::bit_cast<std::uintptr_t>(memory);
  std::ifstream mappings{"/proc/self/smaps"};
  bool holds_it = false;
  for (std::string line; std::getline(mappings, line);) {
    std::uintptr_t start = 0;
    std::uintptr_t end = 0;
    char dash = 0;
    if (std::istringstream{line} >> std::hex >> start >> dash >> end && dash == '-')
      holds_it = start <= address && address < end;
    if (holds_it && line.starts_with("VmFlags:")) return line.find(" hg") != std::string::npos;
  }
  return false;
}

/// Prints for each mebibyte whether both its ends ask for huge pages.
[[noreturn]] void grow_an_arena() {
  Arena arena;
  for (int mebibyte = 0; mebibyte < 20; ++mebibyte) {
    const std::span bytes = arena.array<char>(std::size_t{1} << 20U);
    std::cerr << (asks_for_huge_pages(&bytes.front()) && asks_for_huge_pages(&bytes.back()));
  }
  std::_Exit(0);
}

TEST(ArenaDeathTest, AsksForHugePagesOnlyOnceItIsLarge) {
  if (!std::filesystem::exists("/sys/kernel/mm/transparent_hugepage"))
    GTEST_SKIP() << "this kernel has no transparent huge pages";
  // In a new process, whose heap no other arena has used.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(grow_an_arena(), testing::ExitedWithCode(0), "^0{2}1{18}$");
}

long locked_kibibytes() {
  std::ifstream status{"/proc/self/status"};
  for (std::string word; status >> word && word != "VmLck:";) {
  }
  long kibibytes = 0;
  status >> kibibytes;
  return kibibytes;
}

/// A sanitizer turns mlockall into nothing.
bool can_lock_all_memory() {
  const bool can = mlockall(MCL_CURRENT | MCL_ONFAULT) == 0 && locked_kibibytes() > 0;
  munlockall();
  return can;
}

/// Prints whether the pool's new mebibyte was locked, and whether more was refused past the limit.
[[noreturn]] void grow_a_pool_under_a_lock() {
  detail::MemoryLock lock;
  lock.lock();
  // As under a limit, the kernel now locks nothing by itself.
  munlockall();
  const detail::MemoryLock::Growth growth{lock};
  detail::BlockPool pool;
  for (int block = 0; block < 64; ++block) std::ignore = pool.take(16'000);
  std::cerr << (locked_kibibytes() >= 1024 && !lock.refusal() ? "locked, " : "not locked, ");

  constexpr rlimit nothing{0, 0};
  constexpr uid_t nobody = 65534;
  setrlimit(RLIMIT_MEMLOCK, &nothing);
  if (geteuid() == 0 && setuid(nobody) != 0) std::_Exit(2);
  std::ignore = pool.take(16'000);
  std::cerr << lock.refusal().value_or("");
  std::_Exit(0);
}

TEST(LockedMemoryDeathTest, CoversAPoolThatGrowsAndTellsWhenItCannot) {
  if (!can_lock_all_memory()) GTEST_SKIP() << "this process may not lock its memory";
  EXPECT_EXIT(grow_a_pool_under_a_lock(), testing::ExitedWithCode(0),
              "^locked, locking the memory for more messages was refused");
}

/// Whether a new mapping is locked as soon as it is made.
bool locks_new_mappings() {
  constexpr std::size_t bytes = std::size_t{1} << 20U;
  void* const mapping = mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  // The kernel refuses to drop locked pages.
  const bool is_locked = madvise(mapping, bytes, MADV_DONTNEED) != 0;
  munmap(mapping, bytes);
  return is_locked;
}

[[noreturn]] void map_memory_in_and_after_a_locked_run() {
  Coupled top{"top"};
  top.add<Puppet>("clock", after(1ms)).on_output = [] { std::cerr << locks_new_mappings(); };
  Runtime{top, {.mode = Mode::realtime, .lock_memory = true}}.run_for(2ms);
  std::cerr << locks_new_mappings();
  std::_Exit(0);
}

TEST(LockedMemoryDeathTest, WithNoLimitCoversAllThatIsMappedUntilTheRunEnds) {
  rlimit limit{};
  getrlimit(RLIMIT_MEMLOCK, &limit);
  // Only CAP_IPC_LOCK lets this program lock itself under so low a limit.
  const bool is_lifted = limit.rlim_cur == RLIM_INFINITY || limit.rlim_cur <= (rlim_t{8} << 20U);
  if (!is_lifted || !can_lock_all_memory()) GTEST_SKIP() << "locked memory is limited";
  EXPECT_EXIT(map_memory_in_and_after_a_locked_run(), testing::ExitedWithCode(0), "^10$");
}

}  // namespace
}  // namespace tactus::test
