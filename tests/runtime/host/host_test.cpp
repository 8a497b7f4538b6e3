// Pinning, quotas and privileges.
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <tactus/host.hpp>

#include "cluster/hosts.hpp"
#include "host/cpu_quota.hpp"
#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

TEST(Pinning, EachWorkerRunsOnlyOnTheCpuThatTheReportNames) {
  constexpr unsigned workers = 3;
  Coupled top{"top"};
  std::array<cpu_set_t, workers> masks{};
  for (unsigned i = 0; i < workers; ++i) {
    add_on(i, top, std::to_string(i), after(1ms)).on_output = [&mask = masks.at(i)] {
      sched_getaffinity(0, sizeof mask, &mask);
    };
  }
  const Report report = Runtime{top, {.workers = workers}}.run_for(2ms);
  for (unsigned i = 0; i < workers; ++i) {
    EXPECT_TRUE(report.workers[i].pinned);
    EXPECT_EQ(CPU_COUNT(&masks.at(i)), 1);
    EXPECT_TRUE(CPU_ISSET(report.workers[i].cpu.value_or(CPU_SETSIZE), &masks.at(i)));
  }
  if (describe_host().cpus.size() > 1) {
    EXPECT_NE(report.workers[0].cpu, report.workers[1].cpu);
  }
}

TEST(Quota, IsTheTightestOfAGroupAndItsAncestors) {
  const auto tightest = [](const auto& membership, const auto& root) {
    const auto quotas = detail::cpu_quotas(membership, root);
    return quotas.empty() ? std::nullopt : std::optional{quotas.front().cpus};
  };
  const Scratch files;
  files.write("v2/cpu.max", "max 100000\n");
  files.write("v2/a/cpu.max", "150000 100000\n");
  files.write("v2/a/b/cpu.max", "400000 100000\n");
  EXPECT_EQ(tightest(files.write("in", "0::/a/b\n"), files.path("v2")), 1.5);
  EXPECT_EQ(tightest(files.write("in", "0::/\n"), files.path("v2")), std::nullopt);

  files.write("v1/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
  files.write("v1/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(tightest(files.write("in", "3:cpuset:/\n2:cpu,cpuacct:/box\n"), files.path("v1")), 0.5);
}

TEST(Quota, IsDividedAmongTheRanksOfEachGroupOnAHost) {
  const detail::CpuQuota job{{1, 1}, 6};
  const std::vector<detail::CpuClaim> claims{{"a", {0, 1, 2, 3}, {job}},
                                             {"a", {0, 1, 2, 3}, {job}},
                                             {"a", {4}, {{{1, 2}, 0.5}, job}},
                                             {"b", {0, 1, 2, 3}, {job}}};
  std::vector<std::optional<double>> quotas(claims.size());
  for (std::size_t rank = 0; rank < claims.size(); ++rank)
    quotas[rank] = share_of(claims, rank).quota;
  EXPECT_THAT(quotas, ElementsAre(2, 2, 0.5, 6));
  EXPECT_THAT(share_of(claims, 1).cpus, ElementsAre(2, 3));
}

void bind_to(unsigned cpu) {
  cpu_set_t mask{};
  CPU_SET(cpu, &mask);
  sched_setaffinity(0, sizeof mask, &mask);
}

/// Exits with the number of times that the mask was ignored.
[[noreturn]] void describe_host_while_threads_come_and_go() {
  // A sanitizer may have a thread of its own, with the mask as it was.
  bind_to(describe_host().cpus.front());
  const std::size_t granted = describe_host().cpus.size();
  std::vector<std::jthread> threads(100);
  for (std::jthread& thread : threads) thread = std::jthread{pause};
  threads.emplace_back([] {
    for (;;) std::jthread{[] { std::this_thread::sleep_for(50us); }}.join();
  });
  int wrong = 0;
  for (int i = 0; i < 30; ++i) wrong += describe_host().cpus.size() != granted ? 1 : 0;
  std::_Exit(wrong);
}

TEST(AffinityDeathTest, IsHeededWhileThreadsComeAndGo) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(describe_host_while_threads_come_and_go(), testing::ExitedWithCode(0), "");
}

/// On a host whose second core has the CPUs 1 and 2 and whose first has 0 and 3, of which the
/// caller is on `cpu`: exits with the CPU of a lone worker.
[[noreturn]] void place_from(unsigned cpu) {
  setenv("HWLOC_SYNTHETIC", "core:2 pu:2(indexes=0,3,1,2)", 1);  // NOLINT(concurrency-mt-unsafe)
  std::_Exit(static_cast<int>(detail::Topology{}.assign(1, {}, cpu).front()));
}

TEST(AffinityDeathTest, ALoneWorkerTakesTheCoreOfACallerThatIsOnASibling) {
  EXPECT_EXIT(place_from(2), testing::ExitedWithCode(1), "");
  EXPECT_EXIT(place_from(3), testing::ExitedWithCode(0), "");
}

/// Gives up the rights that the options need, and so runs in a process of its own.
[[noreturn]] void run_without_privileges() {
  constexpr rlimit nothing{0, 0};
  constexpr uid_t nobody = 65534;
  setrlimit(RLIMIT_RTPRIO, &nothing);
  setrlimit(RLIMIT_MEMLOCK, &nothing);
  if (geteuid() == 0 && setuid(nobody) != 0) std::_Exit(2);
  Coupled top{"top"};
  const Puppet& clock = top.add<Puppet>("clock", after(1ms));
  const Options options{.mode = Mode::realtime, .fifo_priority = 10, .lock_memory = true};
  const Report report = Runtime{top, options}.run_for(3ms);
  for (const std::string& warning : report.warnings) std::cerr << warning << ' ';
  std::_Exit(clock.internals == 2 ? 0 : 1);
}

TEST(PrivilegesDeathTest, ARefusalIsReportedAndTheRunGoesOn) {
  // A sanitizer turns mlockall into nothing, even with flags that make no sense.
  const bool can_be_refused = mlockall(-1) != 0;
  const char* const refusals = can_be_refused ? "locking memory was refused.*SCHED_FIFO was refused"
                                              : "SCHED_FIFO was refused";
  EXPECT_EXIT(run_without_privileges(), testing::ExitedWithCode(0), refusals);
}

}  // namespace
}  // namespace tactus::test
