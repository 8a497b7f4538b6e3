// Holds each job that is due until no message can come that it should have taken first, or until it
// has waited for that as long as it may.
#pragma once

#include <span>
#include <vector>

#include "admission/controller.hpp"
#include "events/model_set.hpp"
#include "realtime/confluent_window.hpp"
#include "realtime/precedence.hpp"
#include "realtime/wait_lists.hpp"
#include "worker/context.hpp"

namespace tactus::detail {

class Gates {
 public:
  Gates(std::uint32_t worker, const Context& context, std::span<const Task> tasks, Mailbox& mailbox,
        Controller& controller, Duration window);

  void use(UpstreamSearch& search, std::span<const ModelId> ids) {
    window_.use(search, *influence_, ids);
  }

  void checkpoint(Archive& archive) { window_.checkpoint(archive); }

  /// The model's next job may have changed.
  void touch(std::uint32_t model) {
    precedence_.update(model, tasks_[model]);
    touched_.insert(model);
  }
  [[nodiscard]] bool is_touched(std::uint32_t model) const { return touched_.contains(model); }
  /// Its job is in the controller already, and is not to be examined.
  void leave(std::uint32_t model) { touched_.erase(model); }
  /// It has run a job, which others may have waited for.
  void touch_followers(std::uint32_t model) {
    wait_lists_.for_each_of(model, [this](std::uint32_t follower) { touched_.insert(follower); });
  }

  /// Takes each job that has changed out of the controller and back to the first gate, and each job
  /// as far on as it can go. Returns those that have passed the last. A job that is due from
  /// `end` on is left before the first.
  [[nodiscard]] std::span<const std::uint32_t> examine(WallTime now, Time end);
  /// Once those are in the controller: the urgent jobs that can wait for laxer ones no longer.
  [[nodiscard]] std::span<const std::uint32_t> take_endangered(WallTime now);

  /// The least need of any job.
  [[nodiscard]] Tag floor() const { return precedence_.floor(); }
  /// When the next job passes, if nothing is heard.
  [[nodiscard]] WallTime next_opening() const;
  [[nodiscard]] bool awaits_other_workers() const { return window_.holds_any(); }

 private:
  /// Of the mandatory work that a task's next job is, or leads to.
  struct Urgency {
    Time deadline;
    Duration cost;
  };

  /// An urgent job that waits for one with a later deadline.
  struct Inversion {
    std::uint32_t model;
    std::uint32_t blocker;
  };

  [[nodiscard]] bool heeds_optional(const Task& task) const;
  void await_precedence(std::uint32_t model, WallTime now);
  [[nodiscard]] bool can_overtake(const Task& task) const;
  [[nodiscard]] Urgency urgency_of(const Task& task) const;
  void gather(std::uint32_t model, WallTime now);
  void pass(std::uint32_t model);

  const Options* options_;
  const Pace* pace_;
  const Influence* influence_;
  std::span<const Task> tasks_;
  Controller* controller_;
  ConfluentWindow window_;
  Precedence precedence_;

  ModelSet touched_;
  WaitLists wait_lists_;
  IndexedHeap<Time> window_waits_;  // Those that wait only for the window.
  std::vector<Inversion> inversions_;
  WallTime window_closes_ = infinity;
  std::vector<std::uint32_t> examined_;
  std::vector<std::uint32_t> freed_;
  std::vector<std::uint32_t> passed_;
};

}  // namespace tactus::detail
