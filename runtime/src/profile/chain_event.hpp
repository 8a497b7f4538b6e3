// What a worker tells of a model that is on a chain. Each model's events come in this order:
// `computed` and its `sent`s, and then the `taken`s of a transition and its `transited`.
//
// A dynamic model tells of its inside too, after its `computed` and before its `transited`. Its
// members have the same four events, and the *values* of one step are numbered as they are told of.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/atomic.hpp>

#include "events/tag.hpp"
#include "plan/model_id.hpp"

namespace tactus::detail {

struct ChainEvent {
  enum class Kind : std::uint8_t {
    computed,
    sent,
    taken,
    transited,
    // Only inside a dynamic model.
    received,    ///< The next value is the next in the bag of its own port `inside.port`.
    posted,      ///< A copy of `inside.value` is on its way, for `tag`.
    unfollowed,  ///< There is no telling what it has done with the values that it received.
    removed,
  };

  struct Inside {
    /// The receiver, of a message. Zero stands for the dynamic model's own outputs.
    std::uint64_t member = 0;
    /// As in `InnerMessage`.
    std::uint64_t source = 0;
    std::uint32_t port = 0;
    std::uint32_t value = none;
    /// The member's.
    std::size_t depth = 0;
    Buffering buffering = Buffering::inferred;
    bool may_send = false;
    bool is_dynamic = false;
  };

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

  std::optional<Inside> inside{};

  /// Describes a transition at `now` that returned `next`, of a model whose timer was for `due`.
  /// `halves` are what the model has noted, if the transition was confluent.
  void describe_transition(const Next& next, Time now, Time due, bool is_imminent,
                           const Confluence* halves) {
    using enum Confluence::Answer;
    kind = Kind::transited;
    is_internal = is_imminent;
    is_passive = !next.resumes() && next.advance().is_infinite();
    internal_sets_timer = !is_passive && (halves == nullptr || halves->internal_sets_timer);
    external = now + next.advance() == due ? keeps_timer : starts_state;
    if (is_imminent || next.resumes()) external = resumes;
    if (halves != nullptr) external = halves->external;
  }
};

/// What a model's confluent transition is taken to do, if it overrides `confluent()`.
inline constexpr Confluence unknown_confluence{true, Confluence::Answer::starts_state};

}  // namespace tactus::detail
