// Tells when a transition has entered a `State` that was one of its own local variables.
#pragma once

#include <string_view>
#include <tactus/next.hpp>

#include "model/identity.hpp"

namespace tactus::detail {

inline constexpr std::string_view dead_local_cause =
    "it entered a State that was a local variable, and is gone; make that a member of the model";

[[nodiscard]] bool is_on_this_threads_stack(const void* place);

/// `next` must be a variable of the function that called the transition, or of one of its callers.
/// The stack grows downwards, so what lay below it has been returned from.
[[nodiscard]] inline bool enters_dead_local(const Next& next) {
  constexpr std::uintptr_t deepest = std::uintptr_t{8} << 20U;
  return address_of(&next) - address_of(next.state()) < deepest &&
         is_on_this_threads_stack(&next) && is_on_this_threads_stack(next.state());
}

}  // namespace tactus::detail
