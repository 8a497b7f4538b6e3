// One worker's ready queue and its share of the admission controller: what runs next, and what
// never.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "admission/forecast.hpp"
#include "admission/slack_board.hpp"
#include "events/indexed_heap.hpp"
#include "events/tag.hpp"

namespace tactus::detail {

class Controller {
 public:
  /// In order of priority.
  enum class Kind : std::uint8_t {
    sequel,  ///< The transition of a model whose output has gone.
    input,
    computation,
  };

  struct Decision {
    enum class Verb : std::uint8_t { run, discard, rest };

    Verb verb = Verb::rest;
    std::uint32_t model = 0;
    /// With `rest`: when to ask again, if nothing else happens.
    WallTime until = infinity;
  };

  /// `boards` are all the workers'. `is_fed` tells whether any other can send to this one.
  Controller(std::uint32_t worker, const std::vector<std::uint32_t>& ranks, const Rules& rules,
             const Influence& influence, std::span<SlackBoard> boards, bool is_fed);

  /// The model entered a state at `start`.
  void enter(std::uint32_t model, const Terms& terms, Time start);
  /// Makes the slack known to the others, if it has changed.
  void publish_slack();

  /// The model's next job is ready. `holds_input` tells that a mandatory one is queued behind it.
  void add(std::uint32_t model, Kind kind, Tag tag, bool holds_input = false);
  void remove(std::uint32_t model);

  /// Removes the job that it decides on.
  [[nodiscard]] Decision decide(WallTime now);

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
    Priority priority;
    Duration cost;  // Of its ready job.
    int deferrals = 0;
    bool is_foreseen = false;
  };

  struct Sender {
    std::uint32_t rank;
    const State* state;
    Time release;
    WallTime done_at;
    bool is_remote;  // The work has left this worker, and its forecast no longer covers it.
  };

  using enum Decision::Verb;

  [[nodiscard]] Decision take(Decision::Verb verb, std::uint32_t model, WallTime now);
  [[nodiscard]] Decision choose_optional(WallTime now);
  [[nodiscard]] bool can_be_on_time(std::uint32_t model, WallTime now) const;
  [[nodiscard]] Duration local_cost(std::uint32_t model) const;
  [[nodiscard]] bool fits_here(std::uint32_t model, WallTime now);
  [[nodiscard]] bool fits_elsewhere(std::uint32_t model, WallTime now);
  [[nodiscard]] bool reserve(const Sender& sender, const Influence::Effect& effect, WallTime now);

  std::uint32_t worker_;
  std::vector<std::uint32_t> ranks_;
  Rules rules_;
  Admission policy_;
  const Influence* influence_;
  std::span<SlackBoard> boards_;
  bool is_fed_;

  std::vector<Model> models_;
  IndexedHeap<Priority> mandatory_;  // With the policy `off`, the optional jobs too.
  IndexedHeap<Priority> optional_;
  Duration mandatory_cost_;
  IndexedHeap<Duration> latest_deadline_;  // Negated, and kept for `wrt` only.

  Forecast forecast_;
  IndexedHeap<Time> pressing_;  // Optional jobs, by when their model has mandatory work.
  IndexedHeap<Time> deferred_;  // Optional jobs, by when to try them again.
  std::vector<Demand> demands_;
  bool demands_changed_ = false;
  std::size_t decisions_until_publishing_ = 0;

  std::vector<Sender> senders_;
  std::vector<std::pair<SlackBoard*, std::size_t>> reserved_;
};

}  // namespace tactus::detail
