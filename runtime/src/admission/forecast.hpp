// One worker's mandatory work to come: its models' own timers, the messages that it has for them,
// and the earliest that more can come from outside or from other workers.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "admission/outlook_writer.hpp"
#include "admission/upstream_search.hpp"
#include "events/indexed_heap.hpp"

namespace tactus::detail {

class Forecast {
 public:
  struct Model {
    /// Its next mandatory computation.
    Upcoming first;
    /// The steps of the messages that have come for it, due or not, as a heap.
    std::vector<Tag> inputs;
    /// The earliest that an inlet, and that an activity, can bring another.
    Time from_inlet = infinity;
    Time from_activity = infinity;
  };

  /// `promise()` is a time before which no other worker will send, by the links. It is asked for
  /// where the outlooks do not tell.
  Forecast(std::uint32_t worker, std::vector<ModelId> ids, const Rules& rules,
           const Influence& influence, std::function<Time()> promise);

  /// It is kept only from when it is first needed, so that models without deadlines pay nothing.
  /// The worker must then tell it of every model and message.
  void activate();
  [[nodiscard]] bool is_active() const { return !models_.empty(); }
  /// Shows its models' outlooks to the other workers, and reads theirs. Call it before `activate`.
  void share(const std::vector<std::vector<ModelId>>& ids_on, OutlookBoard& board);
  /// Null unless it shares.
  [[nodiscard]] OutlookWriter* writer() { return writer_ ? &*writer_ : nullptr; }
  [[nodiscard]] UpstreamSearch* search() { return search_ ? &*search_ : nullptr; }

  /// Forgets the bounds that it has found, as for a new run, and takes in the models that have
  /// become protected.
  void revise();

  /// Saves or restores the bounds that it has found, and the outlooks that it has shown.
  void checkpoint(Archive& archive);

  // What happens.

  /// The model is in a state that began at `start`, with its computation in the step `timer`. If
  /// that `is_over`, only its transition is left.
  void enter(std::uint32_t model, const Terms& terms, Time start, Tag timer, bool is_over);
  void add_input(std::uint32_t model, Tag tag, bool is_from_inlet);
  /// The earliest so many have been taken.
  void remove_inputs(std::uint32_t model, std::size_t count);
  void expect_activity(std::uint32_t model, Time earliest);
  /// An optional output of the model has been let into mandatory work.
  void admit_output(std::uint32_t model, Time release);

  // What is to come.

  [[nodiscard]] std::uint32_t worker() const { return worker_; }
  [[nodiscard]] std::span<const ModelId> ids() const { return ids_; }
  [[nodiscard]] const Model& operator[](std::uint32_t model) const { return models_[model]; }
  /// The protected models, by the time of their next mandatory job or input.
  [[nodiscard]] const IndexedHeap<Time>& by_time();
  /// Goes up whenever that changes, or any model in it.
  [[nodiscard]] std::uint64_t changes() const { return changes_; }
  /// The earliest outside input to the model that can start work with a deadline at stake.
  [[nodiscard]] Time from_outside(std::uint32_t model) const;
  /// No message from another worker that matters can come before this. It looks no further than it
  /// must to reach `wanted`.
  [[nodiscard]] WallTime from_other_workers(WallTime now, WallTime wanted);

 private:
  void update(std::uint32_t model);

  [[nodiscard]] WallTime find_arrival(std::uint32_t model, WallTime now,
                                      std::optional<WallTime>& promised);

  std::uint32_t worker_;
  std::vector<ModelId> ids_;
  Rules rules_;
  const Influence* influence_;
  std::function<Time()> promise_;
  OutlookBoard* board_ = nullptr;
  std::optional<OutlookWriter> writer_;
  std::optional<UpstreamSearch> search_;

  std::vector<Model> models_;
  IndexedHeap<Time> by_time_{0};
  std::uint64_t revision_ = 0;
  std::uint64_t changes_ = 0;
  /// The models that other workers feed, by a bound that held when it was found, and so still does.
  IndexedHeap<WallTime> arrivals_{0};
  std::vector<std::uint32_t> fed_from_afar_;
  std::uint64_t surprises_ = 0;
};

}  // namespace tactus::detail
