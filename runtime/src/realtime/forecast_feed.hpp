// Tells a worker's forecast of all that happens to its models, from when that is first needed, and
// shows the other workers what has changed.
#pragma once

#include <span>

#include "admission/forecast.hpp"
#include "events/agenda.hpp"
#include "worker/job_runner.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class ForecastFeed {
 public:
  ForecastFeed(Worker& worker, const Context& context, std::span<const Task> tasks,
               const Agenda& agenda, const JobRunner& job_runner);

  [[nodiscard]] Forecast& forecast() { return forecast_; }
  void activate();
  /// Before the first run.
  void share(const std::vector<std::vector<ModelId>>& ids_on, OutlookBoard& board);
  void begin_run() {
    if (forecast_.is_active()) forecast_.revise();
  }

  /// The worker has taken over a block for its models.
  void note_block(Tag tag, MessageBlock& block) {
    if (forecast_.is_active()) add_block(tag, block);
  }
  /// The model has entered a state, or made its output.
  void note_state(std::uint32_t model) {
    if (forecast_.is_active()) enter(model);
  }
  /// It has taken so many messages.
  void note_transition(std::uint32_t model, std::size_t messages) {
    if (forecast_.is_active() && messages > 0) forecast_.remove_inputs(model, messages);
  }
  /// It has started or cancelled an activity, and of the `messages` that were due some may have
  /// gone.
  void note_activity(std::uint32_t model, std::size_t messages);
  /// Its next job begins, and the worker may be free meanwhile.
  void note_start(std::uint32_t model, WallTime now, bool is_beside_worker);

  /// Saves or restores what does not follow from the tasks and the agenda.
  void checkpoint(Archive& archive);

  void flush() {
    if (forecast_.writer() != nullptr && forecast_.writer()->flush())
      control_->ring_watchers(worker_->index());
  }

 private:
  void enter(std::uint32_t model);
  void add_block(Tag tag, MessageBlock& block);
  void add_message(Tag tag, const Address& address);

  Worker* worker_;
  Control* control_;
  const Influence* influence_;
  std::span<InputPort* const> ports_;
  std::span<const Task> tasks_;
  const Agenda* agenda_;
  const JobRunner* job_runner_;
  Forecast forecast_;
};

}  // namespace tactus::detail
