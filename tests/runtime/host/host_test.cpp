// Pinning, quotas and privileges.
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <tactus/host.hpp>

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
  const Scratch files;
  files.write("v2/cpu.max", "max 100000\n");
  files.write("v2/a/cpu.max", "150000 100000\n");
  files.write("v2/a/b/cpu.max", "400000 100000\n");
  EXPECT_EQ(detail::cpu_quota(files.write("in", "0::/a/b\n"), files.path("v2")), 1.5);
  EXPECT_EQ(detail::cpu_quota(files.write("in", "0::/\n"), files.path("v2")), std::nullopt);

  files.write("v1/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
  files.write("v1/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(
      detail::cpu_quota(files.write("in", "3:cpuset:/\n2:cpu,cpuacct:/box\n"), files.path("v1")),
      0.5);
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
