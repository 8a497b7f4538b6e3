// What a page can show of any number of jobs: the first few, those around the first mandatory miss,
// and sums over time.
#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <tactus/profile.hpp>
#include <tactus/report/page.hpp>
#include <vector>

namespace tactus::report {

/// Feed it from `Runtime::observe_jobs`.
class Timeline {
 public:
  void add(const JobRecord& job);
  /// The jobs' models must still be there.
  void add_to(Page& page) const;

 private:
  static constexpr std::size_t bins = 256;

  using Sums = std::array<double, bins>;

  struct Core {
    std::vector<JobRecord> opening;
    /// The latest, until a while after its first mandatory miss.
    std::deque<JobRecord> recent;
    std::optional<JobRecord> miss;
    Sums busy{};
  };

  void add_to_sums(const JobRecord& job, Core& core);
  [[nodiscard]] Lanes opening() const;
  [[nodiscard]] std::optional<Lanes> around_first_miss() const;
  [[nodiscard]] Lines::Series over_time(std::string name, const Sums& sums,
                                        double most = HUGE_VAL) const;

  std::deque<Core> cores_;
  Duration bin_ = Duration::from_ns(1);
  Time end_;
  Sums missed_{};
  Sums discarded_{};
};

}  // namespace tactus::report
