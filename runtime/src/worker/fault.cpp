// The messages for broken rules.
#include "worker/fault.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

namespace tactus::detail {

void refuse(const Next& next) {
  if (next.resumes())
    throw Error{"resume() needs a running timer, so only external() may return it"};
  if (next.advance() < Duration{}) {
    throw Error{"its time advance is negative: " + to_string(next.advance())};
  }
  if (next.wcet() < Duration{} || next.wcet().is_infinite()) {
    throw Error{"its WCET must be finite and not negative, but is " + to_string(next.wcet())};
  }
  throw Error{fmt::format("its deadline of {} comes before its time advance of {} has ended",
                          to_string(next.deadline()), to_string(next.advance()))};
}

void check_range(const State& state) {
  const Duration most = state.max_work.value_or(Duration{});
  if (state.work && *state.work >= Duration{} && *state.work <= most && !most.is_infinite()) return;
  throw Error{fmt::format(
      "its state {} has a max_work of {}, which must be finite and have a work from 0s up to that",
      state.name, to_string(most))};
}

void refuse_loop(std::int64_t max_steps) {
  throw Error{fmt::format(
      "it is in a zero-time loop that has not ended after the {} steps of Options::max_steps",
      max_steps)};
}

}  // namespace tactus::detail
