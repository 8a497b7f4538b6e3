// One worker's ready queue and its share of the admission controller: what runs next, and what
// never.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "admission/lookahead.hpp"
#include "admission/reservations.hpp"
#include "events/indexed_heap.hpp"
#include "events/tag.hpp"

namespace tactus::detail {

class Controller {
 public:
  /// In order of priority.
  enum class Kind : std::uint8_t {
    sequel,  ///< What takes no time: a transition whose output has gone, or handing an output over.
    input,
    computation,
    /// Handing an optional output over, or taking it back, where that takes time.
    optional_sequel,
  };

  struct Job {
    Kind kind;
    Tag tag;
    /// For an optional computation: a mandatory input is queued behind it.
    bool holds_input = false;
    /// For an input: it comes from an inlet.
    bool is_from_outside = false;
    /// For a computation: its work has been done beside the worker, and what is left costs this.
    std::optional<Duration> cost_left{};
  };

  struct Decision {
    enum class Verb : std::uint8_t { run, discard, rest };
    Verb verb = Verb::rest;
    std::uint32_t model = 0;
    /// With `rest`: when to ask again if nothing else happens, and whether other workers' news
    /// counts.
    WallTime until = infinity;
    bool awaits_news = false;
  };

  /// The deadlines of the most urgent preemptible computations that want this core.
  struct Rivals {
    std::optional<Time> mandatory;
    std::optional<Time> optional;
    /// Whether an activity is charged to it.
    bool has_activity = false;
    /// By when the mandatory ones must have the core, to end in time.
    WallTime last_start = infinity;
  };

  /// `boards` are all the workers'. `is_fed` tells whether any other can send to this one.
  Controller(Forecast& forecast, const Rules& rules, const Influence& influence,
             std::span<SlackBoard> boards, bool is_fed);

  /// The model entered a state at `start`.
  void enter(std::uint32_t model, const Terms& terms, Time start);
  /// Makes the slack known to the others, if it has changed.
  void publish_slack();

  /// Whether adding the job needs the forecast to be active.
  [[nodiscard]] bool needs_forecast(std::uint32_t model, const Job& job) const;
  /// The model's next job is ready.
  void add(std::uint32_t model, const Job& job, WallTime now);
  void remove(std::uint32_t model);
  [[nodiscard]] bool has_mandatory() const { return !sequels_.empty() || !mandatory_.empty(); }
  /// The models whose jobs come first and second as things stand, or `none`.
  [[nodiscard]] std::array<std::uint32_t, 2> first_in_line() const;
  void prefetch(std::uint32_t model) const;
  /// Of the ready mandatory jobs.
  [[nodiscard]] Duration backlog() const { return mandatory_cost_; }

  /// Whether other workers go by its forecast, to reserve time here.
  [[nodiscard]] bool offers_idle_time() const {
    return board_ != nullptr && board_->offers_idle_time();
  }
  /// No mandatory job can be ready before this.
  [[nodiscard]] WallTime quiet_until(WallTime now) {
    return forecast_->is_active() ? lookahead_.quiet_until(now) : now;
  }

  /// Removes the job that it decides on. No job that is released at `end` or later will be run.
  [[nodiscard]] Decision decide(WallTime now, Time end, const Rivals& rivals);

  /// What the report should tell of.
  struct Notes {
    bool has_put_off_optional = false;
    bool has_put_off_input = false;
    /// Models whose outside inputs were in the way of optional work.
    std::set<std::uint32_t> feared;
    /// Those whose inputs have given way again and again.
    std::set<std::uint32_t> starved;
  };

  [[nodiscard]] const Notes& notes() const { return notes_; }

  [[nodiscard]] bool has_job_of(std::uint32_t model) const {
    return sequels_.contains(model) || mandatory_.contains(model) || optional_.contains(model) ||
           deferred_.contains(model);
  }
  /// Saves or restores its queues. Restore it once the models have entered their states.
  void checkpoint(Archive& archive);

 private:
  struct Priority {
    Kind kind = Kind::computation;
    Time deadline;
    Tag tag;
    std::uint32_t model = 0;

    friend auto operator<=>(const Priority&, const Priority&) = default;
  };

  struct Model {
    Terms terms;
    Time deadline = infinity;
    Duration input_wcet;
    Priority priority;
    // Of its ready job.
    Job job{};
    Duration cost;
    int deferrals = 0;
  };

  using enum Decision::Verb;

  [[nodiscard]] Decision take(Decision::Verb verb, std::uint32_t model, WallTime now);
  [[nodiscard]] Decision choose_optional(WallTime now, Time end, const Rivals& rivals);
  [[nodiscard]] bool defer(std::uint32_t model, const Lookahead::Answer& answer, WallTime now,
                           Time end);
  [[nodiscard]] Decision wait() const;
  void retry_all();
  [[nodiscard]] bool gives_way(std::uint32_t model, WallTime now, Time end, const Rivals& rivals);
  [[nodiscard]] const Priority* first_computation(const IndexedHeap<Priority>::Entry& from) const;
  void put_off_input(std::uint32_t model, WallTime now, WallTime until);
  [[nodiscard]] bool can_be_on_time(std::uint32_t model, WallTime now) const;
  [[nodiscard]] Duration local_cost(std::uint32_t model) const;
  [[nodiscard]] Lookahead::Answer test_here(std::uint32_t model, WallTime now);
  [[nodiscard]] Decision take_if_it_fits_elsewhere(std::uint32_t model,
                                                   const Lookahead::Answer& here, WallTime now);
  [[nodiscard]] bool is_in_pipeline() const;

  Forecast* forecast_;
  std::span<const ModelId> ids_;
  Rules rules_;
  Admission policy_;
  const Influence* influence_;
  SlackBoard* board_;  // Its own, if another worker can send to it under `guarded`.
  Lookahead lookahead_;
  Reservations reservations_;

  std::vector<Model> models_;
  /// They go before all the rest, and so would each go up and down the whole of a shared heap.
  IndexedHeap<Priority> sequels_;
  IndexedHeap<Priority> mandatory_;  // With the policy `off`, the optional jobs too.
  IndexedHeap<Priority> optional_;
  Duration mandatory_cost_;
  IndexedHeap<Duration> latest_deadline_;  // Negated, and kept for `wrt` only.

  IndexedHeap<Time> pressing_;  // Optional jobs, by when their model has mandatory work.
  /// Optional jobs that did not fit, and inputs that gave way, by when they must be looked at
  /// again. They all are after each mandatory computation.
  IndexedHeap<WallTime> deferred_;
  std::size_t refusals_ = 0;  // Of optional jobs, since then.
  bool awaits_news_ = false;

  std::vector<Demand> demands_;
  bool demands_changed_ = false;
  std::uint64_t revision_ = 0;
  std::size_t decisions_until_publishing_ = 0;
  Notes notes_;
};

}  // namespace tactus::detail
