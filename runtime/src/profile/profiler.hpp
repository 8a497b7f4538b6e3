// Sums the journal up by model and by worker, and finds the cause of each miss.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <tactus/report.hpp>
#include <vector>

#include "profile/journal.hpp"

namespace tactus::detail {

class Profiler {
 public:
  explicit Profiler(unsigned workers) : workers_(workers) {}

  void add(const Record& record);
  void add_to(Report& report) const;

 private:
  struct WorkerLog {
    DeadlineProfile profile;
    std::deque<Record> recent;
  };

  struct ModelLog {
    const Component* model = nullptr;
    unsigned worker = 0;
    DeadlineProfile profile;
    std::map<const Component*, std::uint64_t> culprits;
  };

  std::vector<WorkerLog> workers_;
  std::map<std::uint32_t, ModelLog> models_;  // By rank.
  std::vector<Miss> misses_;
  Duration last_end_;
};

}  // namespace tactus::detail
