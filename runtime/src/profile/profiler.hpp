// Sums one worker's jobs up by model, on that worker, and finds the cause of each miss.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <tactus/report.hpp>
#include <vector>

#include "profile/journal.hpp"

namespace tactus::detail {

/// It allocates only for a new model, culprit or power of two in a histogram.
class Profiler {
 public:
  /// Its number for a model.
  using Place = std::uint32_t;
  static constexpr Place no_place = UINT32_MAX;

  explicit Profiler(unsigned worker) : worker_{worker} {}

  /// `place` is the model's own, and is set at its first record.
  void add(const Record& record, Place& place);

  /// Of all workers, in order.
  static void report(std::vector<Profiler> profilers, Report& report);

  /// How much of a wait one job filled.
  struct Share {
    const JobRecord* job;
    Place place;
    Duration time;
  };

 private:
  struct Blame {
    MissCause cause = MissCause::host;
    const Component* culprit = nullptr;
    bool cannot_fit = false;
  };

  struct ModelLog {
    ModelId id{};
    const Component* model = nullptr;

    DeadlineProfile profile;
    std::map<const Component*, std::uint64_t> culprits;
  };

  /// Its paths are left to the calling thread.
  struct KeptMiss {
    JobRecord job;
    std::string state;
    Blame blame;
  };

  struct RecentJob {
    Record record;
    Place place = no_place;
  };

  void add_miss(const Record& record, ModelLog& model);
  [[nodiscard]] Blame explain(const Record& missed);
  void remember(const Record& record, Place place);
  /// From 0 for the newest.
  [[nodiscard]] RecentJob& recent(std::size_t age);

  unsigned worker_;
  DeadlineProfile profile_;
  /// The slices of its preemptible computations that ran on other workers' cores.
  std::map<unsigned, DeadlineProfile> elsewhere_;
  std::deque<ModelLog> models_;  // Those that have terms.
  std::vector<Place> log_of_;    // By place: which of those it is.
  std::vector<KeptMiss> misses_;
  std::vector<RecentJob> recent_;  // A ring, in the order of their ends.
  std::size_t remembered_ = 0;
  Blame blame_;  // For the last miss.
  int reuses_ = 0;
  std::vector<Share> shares_;
  std::vector<Duration> by_model_;  // By place. All zero between two searches.
  Duration last_end_;
};

}  // namespace tactus::detail
