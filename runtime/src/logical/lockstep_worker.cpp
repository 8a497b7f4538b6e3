// All leave by the same result, so that none is missed in a later round.
#include "logical/lockstep_worker.hpp"

namespace tactus::detail {

LockstepWorker::LockstepWorker(std::uint32_t index, const Context& context, Lockstep& lockstep)
    : LogicalWorker{index, context, lockstep.has_lookahead()},
      member_{lockstep,
              index,
              control(),
              pool(),
              context.options->max_message_bytes,
              [this](Tag tag, MessageBlock* block) { post(tag, block); }} {
  tell_outside_horizon_every({});
}

void LockstepWorker::begin_run(Time from) {
  member_.restart();
  expect_outside_input_from({});
  LogicalWorker::begin_run(from);
  adopt_horizon();
}

void LockstepWorker::end_run() {
  LogicalWorker::end_run();
  member_.hand_over();
}

Turn LockstepWorker::advance() {
  return member_.is_waiting() || fault() ? take_round() : LogicalWorker::advance();
}

Turn LockstepWorker::take_round() {
  // A failure can bring the end forward while it waits.
  if (const Time end = control().end(); member_.bounds().next >= end)
    return fault() ? Turn{Turn::Outcome::finished} : wind_down(end);
  if (!member_.is_waiting()) {
    member_.arrive(fault() ? never : floor());
    if (!fault()) publish_news();
  }
  if (!member_.try_depart()) return {Turn::Outcome::idle};
  adopt_horizon();
  if (fault()) return {};
  check_pool();
  publish_news();
  return {};
}

/// To the link that it has, the other workers' messages are input from outside.
void LockstepWorker::adopt_horizon() {
  set_horizon(member_.bounds().horizon);
  expect_outside_input_from(member_.bounds().horizon.time);
}

}  // namespace tactus::detail
