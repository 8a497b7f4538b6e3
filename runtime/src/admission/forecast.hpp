// One worker's mandatory work to come, and whether it leaves room for an optional computation.
//
// The test runs the worker's own scheduler ahead, on the WCETs, from the end of the optional
// computation to the first moment at which no mandatory work is left. From there on the schedule is
// what it would have been without that computation, so there is no need to look further, and each
// job that is looked at for an admission is looked at once.
#pragma once

#include <cstdint>
#include <vector>

#include "admission/influence.hpp"
#include "admission/terms.hpp"
#include "events/indexed_heap.hpp"

namespace tactus::detail {

class Forecast {
 public:
  /// `ranks` are those of the worker's models.
  Forecast(std::uint32_t worker, std::vector<std::uint32_t> ranks, const Rules& rules,
           const Influence& influence);

  /// The model entered a state at `start`.
  void set(std::uint32_t model, const Terms& terms, Time start);

  /// When the next mandatory computation is released: of one model, or of any.
  [[nodiscard]] Time release_of(std::uint32_t model) const {
    return scheduled_.contains(model) ? firsts_[model].release : infinity;
  }
  [[nodiscard]] Time next_release() const { return scheduled_.least_or(infinity); }

  /// Whether all mandatory work meets its deadlines if the model's optional computation, released
  /// at `release`, runs from `now`, and `owed` more is still to come from other workers.
  [[nodiscard]] bool has_room(WallTime now, std::uint32_t model, const Terms& terms, Time release,
                              Duration owed);

 private:
  struct Work {
    Time release;
    Time deadline;
    Terms terms;
    std::uint32_t model = 0;
    bool is_input = false;  // Then `terms` are those of the reaction, and its cost is below.
    bool is_scheduled =
        false;            // It stands in `scheduled_`, whose children are yet to be looked at.
    bool is_fed = false;  // It comes of the optional computation, and would not otherwise exist.
    bool is_reaction = false;
    Duration cost;
    /// The release of the optional computation that must end before its state can start, if any.
    Time follows = infinity;
  };

  [[nodiscard]] Work first_mandatory(std::uint32_t model, Terms terms, Time start) const;
  void expect(const Work& work);
  void release_until(WallTime time, Time now, std::uint32_t tested, Time tested_end);
  void follow(const Work& done, WallTime end);
  void feed(const Work& source, Time sent);

  std::uint32_t worker_;
  std::vector<std::uint32_t> ranks_;
  Rules rules_;
  const Influence* influence_;
  std::vector<Work> firsts_;  // By model: its first mandatory computation.
  IndexedHeap<Time> scheduled_;

  // The schedule that is being tried.
  std::vector<Work> upcoming_;
  std::vector<Work> ready_;
  std::size_t fed_upcoming_ = 0;
};

}  // namespace tactus::detail
