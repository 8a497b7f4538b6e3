// Notes what happens inside a dynamic model, if a chain passes through it. Its worker writes the
// events down with the model's own.
#pragma once

#include <vector>

#include "dynamic/members.hpp"
#include "profile/chain_event.hpp"

namespace tactus::detail {

class InnerNotes {
 public:
  void keep(bool value) {
    is_kept_ = value;
    if (!value) events_.clear();
  }
  [[nodiscard]] std::vector<ChainEvent>& events() { return events_; }

  void note_computation(const Member& member, bool is_discarded) {
    if (!is_kept_) return;
    const State* const state = member.timer.terms.state();
    ChainEvent::Inside inside = terms_of(member);
    inside.may_send = state == nullptr ? is_discarded : !state->sends.empty();
    events_.push_back({.kind = Kind::computed, .is_discarded = is_discarded, .inside = inside});
  }
  void note_sending(const InnerMessage& sent) { note(Kind::sent, sent.source, sent); }
  void note_input(const Port& own) {
    note(Kind::received, 0, {&own, InnerMessage::from_parent, {}});
  }
  /// Unless it `may_send` any of them on, that goes only for the values that no coupling has taken.
  void note_unfollowed(bool may_send) {
    if (is_kept_) events_.push_back({.kind = Kind::unfollowed, .inside = {{.may_send = may_send}}});
  }
  void note_removal(const Member& member) { note(Kind::removed, member.number); }

  /// `value` is its number among the step's, or `none`.
  void note_posting(std::uint64_t receiver, const InnerMessage& message, Time time,
                    std::uint32_t value) {
    if (!is_kept_) return;
    events_.push_back(
        {.kind = Kind::posted,
         .tag = {time},
         .inside = {{receiver, message.source, Access::index(*message.port), value}}});
  }
  void note_taking(std::uint64_t receiver, const InnerMessage& message, bool is_discarded = false) {
    if (!is_kept_) return;
    events_.push_back({.kind = Kind::taken,
                       .is_discarded = is_discarded,
                       .inside = {{receiver, message.source, Access::index(*message.port)}}});
  }
  /// Before the member enters `next`.
  void note_transition(const Member& member, TransitionRecord::Kind kind, const Next& next,
                       Time now) {
    if (!is_kept_) return;
    ChainEvent& event = events_.emplace_back(ChainEvent{.inside = terms_of(member)});
    event.describe_transition(
        next, now, member.timer.due.time, kind != TransitionRecord::Kind::external,
        kind == TransitionRecord::Kind::confluent ? &Access::confluence(*member.model) : nullptr);
  }

 private:
  using Kind = ChainEvent::Kind;

  [[nodiscard]] static ChainEvent::Inside terms_of(const Member& member) {
    const InputTerms terms = Access::input_terms(*member.model);
    return {.member = member.number,
            .depth = terms.depth,
            .buffering = terms.buffering,
            .is_dynamic = Access::identity(*member.model).is_dynamic};
  }

  void note(Kind kind, std::uint64_t member, const InnerMessage& message = {}) {
    if (!is_kept_) return;
    const std::uint32_t port = message.port != nullptr ? Access::index(*message.port) : 0;
    events_.push_back({.kind = kind, .inside = {{member, message.source, port}}});
  }

  bool is_kept_ = false;
  std::vector<ChainEvent> events_;
};

}  // namespace tactus::detail
