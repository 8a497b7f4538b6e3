// Drives the workers through a run and its pauses, each on a pinned thread of its own.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <tactus/options.hpp>
#include <thread>
#include <vector>

#include "drivers/driver.hpp"
#include "host/locked_memory.hpp"
#include "host/topology.hpp"
#include "host/wait_strategy.hpp"
#include "links/control.hpp"

namespace tactus::detail {

class WorkerThreads final : public Driver {
 public:
  /// `is_shared` says that other ranks have the same CPUs. `go` is called when all the threads are
  /// pinned and ready, and they start when it returns.
  WorkerThreads(unsigned workers, const Options& options, const Topology& topology,
                Control& control, bool is_shared, std::function<void()> go);

  /// The observers get the calling thread. The others sleep between its calls.
  void drive(std::span<Party* const> parties, const CallerWork& caller_work) override;
  void end_run() override;
  [[nodiscard]] bool has_threads() const override { return true; }

  [[nodiscard]] std::vector<unsigned> cpus() const;
  /// Where the workers ran, and what the host refused.
  void add_to(Report& report) const override;

 private:
  struct Thread {
    unsigned cpu;
    WaitStrategy waiting;
    bool pinned = false;
    std::vector<std::string> refusals;
  };

  void launch(std::span<Party* const> parties);
  void serve(Thread& thread, Party& party, std::uint32_t starts_so_far);
  void signal_start();
  void await_rest(const CallerWork& caller_work);
  void set_up(Thread& thread) const;
  void give_turns(Party& party, WaitStrategy& waiting, const CallerWork& caller_work) const;

  const Options* options_;
  const Topology* topology_;
  Control* control_;
  std::function<void()> go_;

  std::vector<Thread> threads_;
  std::vector<std::string> warnings_;
  std::atomic<std::uint32_t> starts_{0};
  std::atomic<std::size_t> running_{0};
  std::atomic<bool> is_over_{false};
  std::unique_ptr<MemoryLock> memory_lock_;
  std::vector<std::jthread> launched_;
};

}  // namespace tactus::detail
