// The models of a worker in logical mode, with their messages and their counts. A `Simulator` takes
// them through steps and a `WindowSimulator` through lookahead windows. Each has timers of its own,
// and all else that they share is here.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "events/agenda.hpp"
#include "events/bags.hpp"
#include "worker/fault.hpp"
#include "worker/snapshot.hpp"

namespace tactus::detail {

/// What one of those two hands to the other, for each model whose state will end.
struct RunningTimer {
  Time due;  // Infinite if that is after model time has run out.
  std::uint32_t index;
};

class ModelTable {
 public:
  struct Setup {
    std::span<Atomic* const> models;
    std::span<const ModelId> ids;
    std::span<InputPort* const> inputs;
    BlockPool* pool;
    std::int64_t max_steps;
    /// Whether anybody will ask for `state`.
    bool keeps_states;
  };

  struct Counts {
    std::uint64_t transitions = 0;
    std::uint64_t delivered = 0;
    /// The messages that the worker does not count, since they do not pass through it.
    std::uint64_t sent = 0;
    std::uint64_t released = 0;
    std::uint64_t optional_met = 0;
  };

  explicit ModelTable(const Setup& setup);
  ModelTable(const ModelTable&) = delete;
  ModelTable(ModelTable&&) = delete;
  ModelTable& operator=(const ModelTable&) = delete;
  ModelTable& operator=(ModelTable&&) = delete;
  ~ModelTable();

  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] Atomic* model(std::uint32_t index) const { return models_[index]; }
  [[nodiscard]] ModelId id(std::uint32_t index) const { return ids_[index]; }
  /// Whether it pays to fetch them from memory ahead of their turns.
  [[nodiscard]] bool are_large() const { return are_large_; }

  [[nodiscard]] Agenda& agenda() { return agenda_; }
  [[nodiscard]] const Agenda& agenda() const { return agenda_; }
  [[nodiscard]] Bags& bags() { return bags_; }
  [[nodiscard]] BlockPool& pool() const { return *pool_; }
  [[nodiscard]] Counts& counts() { return counts_; }
  [[nodiscard]] const Counts& counts() const { return counts_; }

  /// Sets an imminent model's time, ahead of its output.
  void release(Atomic& model, Tag step) const {
    Access::now(model) = step.time;
    if (step.step >= max_steps_) refuse_loop(max_steps_);
  }
  /// The model enters a state. Returns when that ends.
  Time enter(std::uint32_t index, Atomic& model, const Next& next, Time now) {
    if (!has_valid_advance(next)) refuse(next);
    if (keeps_states_ || next.state() != nullptr) [[unlikely]]
      note_state(index, next, now);
    const Time due = now + next.advance();
    const bool has_timer = due != now && !next.advance().is_infinite();
    Access::marks(model) = {.is_optional = next.is_optional(), .has_timer = has_timer};
    return due;
  }
  /// The one that the model is in. Null unless it keeps them.
  [[nodiscard]] const Timer* state(std::uint32_t index) const {
    return keeps_states_ ? &states_[index] : nullptr;
  }
  void resume_state(std::uint32_t index, const Timer& timer) {
    if (keeps_states_) states_[index] = timer;
  }
  /// The first model that entered a state which no longer existed, if any did.
  [[nodiscard]] const Atomic* entered_dead_local() const { return entered_dead_local_; }

  /// From a handler.
  [[nodiscard]] Fault fault_of(std::uint32_t index, Tag step, bool in_transition) const {
    return {step, in_transition, ids_[index], models_[index], std::current_exception()};
  }

 private:
  void note_state(std::uint32_t index, const Next& next, Time now);

  std::uint32_t size_;
  bool are_large_;
  bool keeps_states_;
  std::int64_t max_steps_;
  Counts counts_;
  Bags bags_;
  BlockPool* pool_;
  std::vector<Atomic*> models_;
  std::vector<ModelId> ids_;
  std::vector<Timer> states_;
  const Atomic* entered_dead_local_ = nullptr;
  Agenda agenda_;
};

}  // namespace tactus::detail
