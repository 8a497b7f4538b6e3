// oneTBB's own workers belong to the whole process and outlive any arena, so this arena has no
// slot for them. Our threads fill it instead: each waits on a task group that is held open, and a
// thread that waits in an arena runs its tasks. Parallel algorithms in an activity stay among them.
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
#include "host/hand_over.hpp"
#include "host/privileges.hpp"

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

/// One thread's stay in the arena. Members go in reverse, so the latch opens before the join.
struct Stay {
  tbb::task_group group;
  std::jthread thread;
  tbb::task_handle latch = group.defer([] {});
};

}  // namespace

struct ActivityPool::Parts {
  // oneTBB calls in a worker of its own for an arena with a single slot.
  explicit Parts(unsigned threads)
      : arena{static_cast<int>(std::max(threads, 2U)), std::max(threads, 2U)} {}

  tbb::task_arena arena;
  tbb::concurrent_priority_queue<Errand> errands;
  std::atomic<std::uint64_t> submitted{0};
  std::atomic<std::uint64_t> finished{0};
  std::uint64_t most_unfinished = 0;
  std::deque<Stay> stays;
};

ActivityPool::ActivityPool(const Topology& topology, std::span<const unsigned> busy_cpus,
                           unsigned threads, std::size_t activities) {
  const std::vector<unsigned> spare = topology.spare_cpus(busy_cpus);
  if (threads == 0)
    threads = static_cast<unsigned>(std::min(activities, std::max(spare.size(), least_threads)));
  unwatched([&] {
    parts_ = std::make_unique<Parts>(threads);
    parts_->arena.initialize();
    parts_->stays.resize(threads);
  });
  parts_->most_unfinished = activities + max_abandoned;
  for (Stay& stay : parts_->stays) {
    stay.thread = start_in_background([&topology, spare, &stay, &arena = parts_->arena] {
      const bool has_own_cpus = !spare.empty() && !topology.pin(spare);
      if (!has_own_cpus) give_way();
      // The first call sets the thread up.
      unwatched([&arena] { arena.execute([] {}); });
      arena.execute([&stay] { stay.group.wait(); });
    });
  }
}

ActivityPool::~ActivityPool() {
  for (std::uint64_t seen = parts_->finished; seen != parts_->submitted; seen = parts_->finished)
    parts_->finished.wait(seen);
}

void ActivityPool::submit(Time deadline, std::function<void()> task) {
  // In this order, or the count could be negative.
  if (const std::uint64_t finished = parts_->finished;
      parts_->submitted - finished >= parts_->most_unfinished) {
    throw Error{
        fmt::format("activities are cancelled faster than their threads can get to them, and are "
                    "past the limit of {} in the queue",
                    max_abandoned)};
  }
  hand_over(&parts_->submitted);
  parts_->errands.push({deadline, parts_->submitted++, std::move(task)});
  const auto run_one = [&parts = *parts_] {
    if (Errand errand; parts.errands.try_pop(errand)) {
      take_over(&parts.submitted);
      errand.task();
    }
    ++parts.finished;
    parts.finished.notify_all();
  };
  unwatched([&] { parts_->arena.enqueue(run_one); });
}

}  // namespace tactus::detail
