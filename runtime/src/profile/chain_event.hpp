// What a worker tells of a model that is on a chain. Each model's events come in this order:
// `computed` and its `sent`s, and then the `taken`s of a transition and its `transited`.
#pragma once

#include <cstdint>
#include <tactus/atomic.hpp>

#include "events/tag.hpp"
#include "plan/model_id.hpp"

namespace tactus::detail {

struct ChainEvent {
  enum class Kind : std::uint8_t { computed, sent, taken, transited };

  Kind kind = Kind::computed;
  ModelId id{};

  // Of a message: its sender if it was taken, its port, and the step of its leaving or arriving.
  ModelId source{};
  const Port* port = nullptr;
  Tag tag{};

  // On the wall clock, from the model's time zero. `release` is when a message was due, too. For a
  // transition, `end` is that of the computation that it closes, and `work` is that of its bag.
  Duration release{};
  Duration end{};
  Duration work{};

  // Of a computation. A message can be discarded with one.
  const State* state = nullptr;
  bool is_discarded = false;

  // Of a transition, and of its two halves.
  bool is_internal = false;
  bool internal_sets_timer = false;
  /// One that sets the timer to what it was is the textbook's way to resume.
  Confluence::Answer external = Confluence::Answer::resumes;
  bool starts_activity = false;
  bool is_passive = false;
};

}  // namespace tactus::detail
