// oneTBB's own workers belong to the whole process and outlive any arena, so this arena has no slot
// for them, and nothing is enqueued in it, which could call one in. Our threads fill it instead.
// One with no task waits on a task group that a latch holds open, and a thread that waits in an
// arena runs its tasks. So parallel algorithms in an activity stay among them.
//
// Opening a latch takes oneTBB's locks, which a thread of low priority may hold. So a real-time
// worker only pushes on a lock-free stack and rings a bell, and a dispatcher thread does the rest.
#include "io/activity_pool.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <tactus/error.hpp>

#include "host/doorbell.hpp"
#include "host/lock_free_stack.hpp"
#include "host/privileges.hpp"
#include "host/thread_sanitizer.hpp"

namespace tactus::detail {
namespace {

/// Activities often wait rather than compute, so a few must be able to overlap on any machine.
constexpr std::size_t least_threads = 4;
/// A cancelled activity stays in the queue until a thread has looked at it.
constexpr std::size_t max_abandoned = 1'000'000;

/// oneTBB's lists of sleeping threads are copied by fork(), and lead to stacks that the child
/// uses for other things. So only the process that first had a pool has arenas.
bool can_use_arena() {
  static const ForkCheck first_user;
  return !first_user.has_forked();
}

struct QueuedTask {
  Time deadline;
  std::uint64_t serial = 0;
  std::function<void()> run;

  /// The greatest goes first.
  friend bool operator<(const QueuedTask& a, const QueuedTask& b) {
    return std::pair{a.deadline, a.serial} > std::pair{b.deadline, b.serial};
  }
};

struct PoolThread {
  /// It looks once more for work after it has said that it is idle, as with a `Doorbell`.
  template <class Condition>
  void idle_unless(Condition has_work) {
    if (group) {
      tsan_ignore([this] { latch = group->defer([] {}); });
    } else {
      bell.arm();
    }
    is_idle = true;
    if (has_work()) wake();
    if (group) group->wait();
    while (bell.armed()) bell.sleep_until(infinity);
  }

  /// Returns whether it was idle. Whoever finds it so has the latch.
  bool wake() {
    if (!is_idle || !is_idle.exchange(false)) return false;
    if (group) {
      tsan_ignore([this] { const tbb::task_handle opened = std::move(latch); });
    } else {
      bell.ring();
    }
    return true;
  }

  std::unique_ptr<tbb::task_group> group;  // Without an arena, it sleeps on the bell.
  tbb::task_handle latch;
  Doorbell bell;
  std::atomic<bool> is_idle{false};
  std::jthread thread;
};

}  // namespace

struct ActivityPool::Parts {
  Parts(unsigned count, std::size_t activities)
      : most_waiting{activities + max_abandoned}, threads(count) {
    if (!can_use_arena()) return;
    arena = std::make_unique<tbb::task_arena>(static_cast<int>(count), count);
    arena->initialize();
    for (PoolThread& each : threads) each.group = std::make_unique<tbb::task_group>();
  }
  Parts(const Parts&) = delete;
  Parts(Parts&&) = delete;
  Parts& operator=(const Parts&) = delete;
  Parts& operator=(Parts&&) = delete;

  ~Parts() {
    is_closing = true;
    bell.ring();
    dispatcher = {};
    for (PoolThread& each : threads) each.wake();
    for (PoolThread& each : threads) each.thread = {};
  }

  void join_in(PoolThread& own) {
    if (!arena) {
      serve(own);
      return;
    }
    // The first call sets the thread up.
    tsan_ignore([this] { arena->execute([] {}); });
    arena->execute([&] { serve(own); });
  }

  void serve(PoolThread& own) {
    while (!is_closing || waiting > 0) {
      if (std::size_t count = waiting; count == 0) {
        own.idle_unless([this] { return is_closing || waiting > 0; });
      } else if (waiting.compare_exchange_weak(count, count - 1)) {
        take_earliest().run();
      }
    }
  }

  QueuedTask take_earliest() {
    const std::scoped_lock lock{mutex};
    submitted.take_all([this](QueuedTask task) {
      task.serial = serial++;
      by_deadline.push_back(std::move(task));
      std::ranges::push_heap(by_deadline, std::less<>{});
    });
    std::ranges::pop_heap(by_deadline, std::less<>{});
    QueuedTask task = std::move(by_deadline.back());
    by_deadline.pop_back();
    return task;
  }

  bool wake_one() { return std::ranges::any_of(threads, &PoolThread::wake); }

  void dispatch() {
    for (;; bell.sleep_until(infinity)) {
      bell.arm();
      const bool is_last = is_closing;
      calls.take_all([](const std::function<void()>& call) { call(); });
      for (std::size_t count = waiting; count > 0 && wake_one();) --count;
      if (is_last) return;
    }
  }

  std::size_t most_waiting;
  std::unique_ptr<tbb::task_arena> arena;
  LockFreeStack<QueuedTask> submitted;
  std::atomic<std::size_t> waiting{0};  // Tasks that no thread has claimed.
  std::atomic<bool> is_closing{false};

  // Only the pool's threads take the lock.
  std::mutex mutex;
  std::vector<QueuedTask> by_deadline;
  std::uint64_t serial = 0;
  std::deque<PoolThread> threads;

  LockFreeStack<std::function<void()>> calls;
  Doorbell bell;
  std::jthread dispatcher;
};

ActivityPool::ActivityPool(const Topology& topology, std::span<const unsigned> busy_cpus,
                           unsigned threads, std::size_t activities, bool is_real_time) {
  const std::vector<unsigned> spare = topology.spare_cpus(busy_cpus);
  if (threads == 0)
    threads = static_cast<unsigned>(std::min(activities, std::max(spare.size(), least_threads)));
  tsan_ignore([&] { parts_ = std::make_unique<Parts>(threads, activities); });

  // Returns whether it has CPUs that no worker has.
  const auto move_aside = [&topology, spare] {
    stop_preempting();
    return !spare.empty() && !topology.pin(spare);
  };
  Parts& parts = *parts_;
  for (PoolThread& each : parts.threads) {
    each.thread = start_in_background("activities", [move_aside, &each, &parts] {
      if (!move_aside()) lower_priority();
      parts.join_in(each);
    });
  }
  if (!is_real_time) return;
  parts.dispatcher = start_in_background("activities", [move_aside, &parts] {
    move_aside();
    parts.dispatch();
  });
}

ActivityPool::~ActivityPool() {
  // There are no threads to wait for, and one of them may have held a lock.
  if (has_forked()) std::ignore = parts_.release();
}

void ActivityPool::submit(Time deadline, std::function<void()> task) {
  if (parts_->waiting >= parts_->most_waiting) {
    throw Error{
        fmt::format("activities are cancelled faster than their threads can get to them, and "
                    "are past the limit of {} in the queue",
                    max_abandoned)};
  }
  parts_->submitted.push({deadline, 0, std::move(task)});
  ++parts_->waiting;
  if (parts_->dispatcher.joinable()) {
    parts_->bell.ring();
  } else {
    parts_->wake_one();
  }
}

void ActivityPool::call_soon(std::function<void()> call) {
  if (!parts_->dispatcher.joinable()) {
    call();
    return;
  }
  parts_->calls.push(std::move(call));
  parts_->bell.ring();
}

}  // namespace tactus::detail
