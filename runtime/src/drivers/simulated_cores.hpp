// Drives the parties on the calling thread, each on a simulated core.
//
// The workers are not told where a run ends. The whole simulation is *suspended* there, between two
// turns, and the next run goes on with the turn that would have come. So the turns are the same
// however the runs divide them, and a pause changes nothing.
//
// It is suspended once the clock has reached the end, and no event before that is left. If a core
// would first start a job that is due from the end on, it is suspended there, with a *backlog*.
#pragma once

#include <optional>
#include <vector>

#include "drivers/driver.hpp"

namespace tactus::detail {

class SimulatedCores final : public Driver {
 public:
  /// News takes `latency` from core to core.
  SimulatedCores(Control& control, const Pace& pace, Duration latency)
      : control_{&control}, pace_{&pace}, latency_{latency} {}

  void drive(std::span<Party* const> parties, const CallerWork& caller_work) override;
  /// The messages that are between two cores are pending.
  void add_to(Report& report) const override;

  /// The simulated time at which it is suspended. Nothing if all parties have finished, or have
  /// yet to begin.
  [[nodiscard]] std::optional<WallTime> suspended_at() const {
    return cores_.empty() ? std::nullopt : std::optional{now_};
  }
  /// Adds when each worker has its next turn, and what it has told the others.
  void add_to(std::span<CoreState> states) const;
  /// For parties that have begun a run, and have been put in those states.
  void resume(std::span<Party* const> parties, std::span<const CoreState> states);
  /// Gives every core a turn when it goes on, since the run's end has changed.
  void wake_all();
  /// Gives a suspended simulation up, and delivers the news that is on its way. The parties must
  /// then end their run.
  void release();

  /// While it is suspended, calls `visit(where, to, tag, envelope)` for each message that has yet
  /// to reach the worker `to`. Those of one link come in order.
  template <class Visit>
  void for_each_in_transit(Visit visit) const {
    for (const Core& core : workers()) {
      for (const ReceivingEnd& end : core.party->mailbox().incoming()) {
        for_each_message(end.unread(), [&](Tag tag, const Envelope& envelope) {
          visit(InTransit{end.link().from(), 0}, end.link().to(), tag, envelope);
        });
      }
    }
    for (const Core& core : workers()) {
      core.party->mailbox().for_each_staged(
          [&](std::uint32_t to, std::uint32_t bulletin, Tag tag, const Envelope& envelope) {
            if (to < workers().size())
              visit(InTransit{core.party->index(), bulletin}, to, tag, envelope);
          });
    }
  }
  /// The earliest of those.
  [[nodiscard]] Time next_in_transit() const;
  /// Whether it is suspended with a job or a message that was due before then.
  [[nodiscard]] bool has_work_before(Time time) const;

 private:
  struct Core {
    Party* party;
    WallTime due;
    bool asleep = false;
    bool finished = false;

    [[nodiscard]] std::pair<WallTime, bool> next() const;
    /// False if the party has halted, and so has its turn still to come.
    [[nodiscard]] bool take_turn(Control& control);
  };

  [[nodiscard]] std::span<const Core> workers() const {
    return std::span{cores_}.first(cores_.empty() ? 0 : cores_.size() - 1);
  }
  void adopt(std::span<Party* const> parties);
  [[nodiscard]] bool has_reached_the_end(WallTime now) const;
  void show_values();

  Control* control_;
  const Pace* pace_;
  Duration latency_;
  std::vector<Core> cores_;
  WallTime now_;
};

}  // namespace tactus::detail
