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

#include "host/locked_memory.hpp"
#include "host/topology.hpp"
#include "host/wait_strategy.hpp"
#include "links/control.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class WorkerThreads {
 public:
  /// The threads that `run` starts sleep between its calls, until this ends.
  class Lifetime {
   public:
    explicit Lifetime(WorkerThreads* threads) : threads_{threads} {}
    Lifetime(const Lifetime&) = delete;
    Lifetime(Lifetime&&) = delete;
    Lifetime& operator=(const Lifetime&) = delete;
    Lifetime& operator=(Lifetime&&) = delete;
    ~Lifetime() {
      if (threads_ != nullptr) threads_->join();
    }

   private:
    WorkerThreads* threads_;
  };

  /// `is_shared` says that other ranks have the same CPUs.
  WorkerThreads(unsigned workers, const Options& options, const Topology& topology,
                Control& control, bool is_shared);

  /// The last worker is the observers', and gets the calling thread. `go` is called when all the
  /// threads are pinned and ready, and they start when it returns.
  void run(std::span<const std::unique_ptr<Worker>> workers, const CallerWork& caller_work,
           const std::function<void()>& go);

  [[nodiscard]] std::vector<unsigned> cpus() const;
  /// Where the workers ran, and what the host refused.
  void add_to(Report& report) const;

 private:
  struct Thread {
    unsigned cpu;
    WaitStrategy waiting;
    bool pinned = false;
    std::vector<std::string> refusals;
  };

  void launch(std::span<const std::unique_ptr<Worker>> workers);
  void serve(Thread& thread, Worker& worker, std::uint32_t starts_so_far);
  void signal_start();
  void await_rest(const CallerWork& caller_work);
  void join();
  void set_up(Thread& thread) const;
  void drive(Worker& worker, WaitStrategy& waiting, const CallerWork& caller_work) const;

  const Options* options_;
  const Topology* topology_;
  Control* control_;

  std::vector<Thread> threads_;
  std::vector<std::string> warnings_;
  std::atomic<std::uint32_t> starts_{0};
  std::atomic<std::size_t> running_{0};
  std::atomic<bool> is_over_{false};
  std::unique_ptr<MemoryLock> memory_lock_;
  std::vector<std::jthread> launched_;
};

}  // namespace tactus::detail
