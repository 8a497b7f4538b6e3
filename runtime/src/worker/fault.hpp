// How a model's failure leaves the engine, and the rules that a model can break.
#pragma once

#include <cstdint>
#include <exception>
#include <tactus/atomic.hpp>
#include <tuple>

#include "events/tag.hpp"
#include "plan/model_id.hpp"

namespace tactus::detail {

struct Fault {
  Tag tag;
  bool in_transition = false;
  ModelId id{};
  const Atomic* model = nullptr;  // None if an observer or the party itself failed.
  std::exception_ptr cause;
  bool is_an_observers = false;

  /// The least is the one that a single worker would have met first.
  [[nodiscard]] std::tuple<Tag, bool, std::uint32_t> order() const {
    return {tag, in_transition, id};
  }
};

/// Turns whatever `call` throws into a `Fault`.
template <class Call>
void blame(const Tag& tag, bool in_transition, const ModelId& id, const Atomic& model, Call call) {
  try {
    call();
  } catch (...) {
    throw Fault{tag, in_transition, id, &model, std::current_exception()};
  }
}

[[nodiscard]] inline bool has_valid_advance(const Next& next) {
  return !next.resumes() && next.advance() >= Duration{};
}

/// Logical mode ignores the terms, and so their faults too.
[[nodiscard]] inline bool has_valid_terms(const Next& next) {
  return next.deadline() >= next.advance() && next.wcet() >= Duration{} &&
         !next.wcet().is_infinite();
}

[[noreturn]] void refuse(const Next& next);
/// Throws unless its `work` and `max_work` are the ends of a range.
void check_range(const State& state);
[[noreturn]] void refuse_loop(std::int64_t max_steps);

}  // namespace tactus::detail
