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

  /// How much of a wait one job filled.
  struct Share {
    const Record* record;
    Duration time;
  };

 private:
  struct Blame {
    MissCause cause = MissCause::host;
    const Component* culprit = nullptr;
    bool cannot_fit = false;
  };
  struct WorkerLog {
    DeadlineProfile profile;
    std::deque<Record> recent;
    Blame blame;  // For its last miss.
    int reuses = 0;
  };

  struct ModelLog {
    const Component* model = nullptr;
    unsigned worker = 0;
    DeadlineProfile profile;
    std::map<const Component*, std::uint64_t> culprits;
  };

  [[nodiscard]] ModelLog& log_of(std::uint32_t rank);
  void add_miss(const Record& record, WorkerLog& worker, ModelLog& model);
  [[nodiscard]] Blame explain(const Record& missed, const std::deque<Record>& recent);

  std::vector<WorkerLog> workers_;
  std::deque<ModelLog> models_;
  std::vector<std::uint32_t> log_of_;  // By rank: its place among those, counted from one.
  std::vector<Miss> misses_;
  std::vector<Share> shares_;
  std::vector<Duration> by_rank_;  // All zero between two searches.
  Duration last_end_;
};

}  // namespace tactus::detail
