// This file is built without ThreadSanitizer, which would take oneTBB's own hand-overs for races.
// It still sees a mutex, so one is passed wherever oneTBB orders two threads.
#include "study/side_by_side.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <mutex>

namespace tactus::report {

void side_by_side(std::size_t count, unsigned threads,
                  const std::function<void(std::size_t)>& work) {
  std::mutex order;
  const auto synchronise = [&order] { const std::scoped_lock lock{order}; };
  const auto take = [&](std::size_t index) {
    synchronise();
    work(index);
    synchronise();
  };
  synchronise();
  // Asked for more, oneTBB would print a warning.
  const auto most = static_cast<unsigned>(tbb::info::default_concurrency());
  tbb::task_arena arena{static_cast<int>(std::min(threads, most))};
  arena.execute([&] { tbb::parallel_for(std::size_t{0}, count, take, tbb::simple_partitioner{}); });
  synchronise();
}

}  // namespace tactus::report
