// oneTBB's own workers belong to the whole process and outlive any arena, so this arena has no slot
// for them, and nothing is enqueued in it, which could call one in. Our threads fill it instead.
// One with no errand waits on a task group that a latch holds open, and a thread that waits in an
// arena runs its tasks. So parallel algorithms in an activity stay among them.
#include "io/activity_pool.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/concurrent_priority_queue.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <tactus/error.hpp>

#include "host/background.hpp"
#include "host/privileges.hpp"
#include "host/thread_sanitizer.hpp"

namespace tactus::detail {
namespace {

/// Activities often wait rather than compute, so a few must be able to overlap on any machine.
constexpr std::size_t least_threads = 4;
/// A cancelled activity stays in the queue until a thread has looked at it.
constexpr std::size_t max_abandoned = 1'000'000;

struct Errand {
  Time deadline;
  std::uint64_t serial = 0;
  std::function<void()> task;

  /// The greatest goes first.
  friend bool operator<(const Errand& a, const Errand& b) {
    return std::pair{a.deadline, a.serial} > std::pair{b.deadline, b.serial};
  }
};

/// One thread's stay in the arena.
struct Stay {
  /// It looks once more for work after it has said that it is idle, as with a `Doorbell`.
  template <class Condition>
  void idle_unless(Condition has_work) {
    tsan_ignore([this] { latch = group.defer([] {}); });
    is_idle = true;
    if (has_work()) wake();
    group.wait();
  }

  /// Returns whether it was idle. Whoever finds it so has the latch.
  bool wake() {
    if (!is_idle || !is_idle.exchange(false)) return false;
    tsan_ignore([this] { const tbb::task_handle opened = std::move(latch); });
    return true;
  }

  tbb::task_group group;
  tbb::task_handle latch;
  std::atomic<bool> is_idle{false};
  std::jthread thread;
};

}  // namespace

struct ActivityPool::Parts {
  Parts(unsigned threads, std::size_t activities)
      : most_waiting{activities + max_abandoned},
        arena{static_cast<int>(threads), threads},
        stays(threads) {
    arena.initialize();
  }
  Parts(const Parts&) = delete;
  Parts(Parts&&) = delete;
  Parts& operator=(const Parts&) = delete;
  Parts& operator=(Parts&&) = delete;
  ~Parts() {
    is_closing = true;
    for (Stay& stay : stays) stay.wake();
    for (Stay& stay : stays) stay.thread = {};
  }

  void serve(Stay& stay) {
    while (!is_closing || waiting > 0) {
      if (std::size_t count = waiting; count == 0) {
        stay.idle_unless([this] { return is_closing || waiting > 0; });
      } else if (waiting.compare_exchange_weak(count, count - 1)) {
        Errand errand;
        tsan_ignore([&] { errands.try_pop(errand); });
        tsan_acquire(this);
        errand.task();
      }
    }
  }

  std::size_t most_waiting;
  tbb::task_arena arena;
  tbb::concurrent_priority_queue<Errand> errands;
  std::atomic<std::uint64_t> submitted{0};
  std::atomic<std::size_t> waiting{0};  // Errands that no thread has claimed.
  std::atomic<bool> is_closing{false};
  std::deque<Stay> stays;
};

ActivityPool::ActivityPool(const Topology& topology, std::span<const unsigned> busy_cpus,
                           unsigned threads, std::size_t activities) {
  const std::vector<unsigned> spare = topology.spare_cpus(busy_cpus);
  if (threads == 0)
    threads = static_cast<unsigned>(std::min(activities, std::max(spare.size(), least_threads)));
  tsan_ignore([&] { parts_ = std::make_unique<Parts>(threads, activities); });
  for (Stay& stay : parts_->stays) {
    stay.thread = start_in_background([&topology, spare, &stay, &parts = *parts_] {
      const bool has_own_cpus = !spare.empty() && !topology.pin(spare);
      if (!has_own_cpus) lower_priority();
      // The first call sets the thread up.
      tsan_ignore([&parts] { parts.arena.execute([] {}); });
      parts.arena.execute([&] { parts.serve(stay); });
    });
  }
}

ActivityPool::~ActivityPool() = default;

void ActivityPool::submit(Time deadline, std::function<void()> task) {
  if (parts_->waiting >= parts_->most_waiting) {
    throw Error{
        fmt::format("activities are cancelled faster than their threads can get to them, and "
                    "are past the limit of {} in the queue",
                    max_abandoned)};
  }
  tsan_release(parts_.get());
  tsan_ignore([&] { parts_->errands.push({deadline, parts_->submitted++, std::move(task)}); });
  ++parts_->waiting;
  std::ignore = std::ranges::find_if(parts_->stays, &Stay::wake);
}

}  // namespace tactus::detail
