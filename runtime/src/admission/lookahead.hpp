// Decides from a worker's forecast whether a job can have the core now.
//
// An optional job is safe if it ends before any mandatory job can be ready, since the schedule of
// those is then the one that they have alone. It may also put off jobs that are *self-contained*:
// all that they do is known, and no other worker or model can tell when they ran. Every order of
// those is checked, up to the end of the busy period. Any other job is a *barrier*, which that must
// not reach.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "admission/busy_period.hpp"
#include "admission/forecast.hpp"

namespace tactus::detail {

class Lookahead {
 public:
  /// An optional computation.
  struct Candidate {
    std::uint32_t model;
    const State* state;
    Time release;
    Duration cost;
  };

  struct Answer {
    enum class Obstacle : std::uint8_t { nothing, own_work, other_worker, outside_input };
    Obstacle obstacle = Obstacle::nothing;
    /// When the first mandatory job can be ready.
    WallTime from = infinity;
    /// Whose outside input it is.
    std::uint32_t model = 0;
    /// Whether its output would start mandatory work here.
    bool induces = false;

    [[nodiscard]] bool fits() const { return obstacle == Obstacle::nothing; }
  };

  Lookahead(Forecast& forecast, const Rules& rules, const Influence& influence)
      : forecast_{&forecast}, rules_{rules}, influence_{&influence} {}

  /// For a worker with no mandatory job ready, to which other workers still `owed` so much work.
  [[nodiscard]] Answer test(WallTime now, const Candidate& candidate, Duration owed);
  /// When the next mandatory job can be ready, but for those that optional outputs start.
  [[nodiscard]] WallTime quiet_until(WallTime now);
  /// How many of the other models' timers miss their deadlines, up to the next idle moment, if the
  /// core comes free at `free_at`.
  [[nodiscard]] std::size_t count_misses(WallTime free_at, std::uint32_t model);
  /// After that: the first release that comes after the idle moment.
  [[nodiscard]] WallTime next_release() const { return next_release_; }

 private:
  struct Event {
    enum class Kind : std::uint8_t {
      model,  ///< It stands for all of the model's events, and those of its children in the heap.
      computation,
      input,
      outside_input,
      induced_input,
      induced_computation,
      barrier,
    };
    WallTime wall;
    Time time;
    Kind kind;
    std::uint32_t model;
    /// The job that must end first.
    std::uint32_t after = BusyPeriod::no_job;
    /// Of a computation's terms, or of an input in its model's heap.
    std::uint32_t index = 0;
  };

  using Kind = Event::Kind;

  [[nodiscard]] std::optional<Answer> look_up(WallTime now, WallTime latest);
  void tabulate(WallTime now);
  [[nodiscard]] bool awaits_other_worker(Answer& answer, WallTime now, WallTime end);
  [[nodiscard]] std::size_t most_jobs() const;
  void begin();
  void push(Kind kind, Time time, std::uint32_t model, std::uint32_t after = BusyPeriod::no_job,
            std::uint32_t index = 0);
  void push(const Upcoming& upcoming, std::uint32_t model, std::uint32_t after);
  [[nodiscard]] Event pop();
  void push_children(std::uint32_t model);
  void expand_model(std::uint32_t model, const Candidate* candidate, WallTime now);
  [[nodiscard]] bool add_job(const Event& event);
  void add_computation(const Event& event, const Terms& terms, bool is_certain);
  void induce(std::uint32_t model, const State* state, Time sent, std::uint32_t after);
  [[nodiscard]] bool is_reactor(ModelId id) const;

  Forecast* forecast_;
  Rules rules_;
  const Influence* influence_;

  const IndexedHeap<Time>* by_time_ = nullptr;
  std::vector<Event> events_;  // A heap.
  std::vector<Terms> terms_;
  std::size_t induced_left_ = 0;
  BusyPeriod period_;
  WallTime end_;  // Of the jobs so far, in any order.
  WallTime next_release_;
  std::vector<BusyPeriod::Job> ready_;

  /// The forecast's `changes()` when a busy period was last found to be long. While that stays the
  /// same, further jobs are judged by the table.
  std::optional<std::uint64_t> long_at_;
  PeriodTable table_;
  /// Whether the events so far are the same at any time, and whatever is learnt of any model
  /// without a revision.
  bool is_repeatable_ = true;
};

}  // namespace tactus::detail
