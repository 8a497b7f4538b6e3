// On a clock, a step's values are shown when it is due, and the confluent window has let it go.
#pragma once

#include <optional>

#include "observers/observers.hpp"
#include "realtime/confluent_window.hpp"
#include "worker/recorder.hpp"

namespace tactus::detail {

class TimedObservers final : public AgendaObservers {
 public:
  TimedObservers(const Context& context, const ObserverList& list);

  using AgendaObservers::add_to;
  void add_to(RecordedRun& recorded) const override;

 private:
  void show_next() override;
  Turn advance() override;

  const Pace* pace_;
  ConfluentWindow window_;
  bool has_outside_input_;  // Whether any worker takes outside input.
  std::vector<std::uint32_t> freed_;

  std::optional<Recorder> recorder_;
  std::uint32_t number_;  // On the recording.
  JobHistory history_;
  /// Values can be shown out of order. On the recording they have steps that only go forwards.
  Tag recorded_step_{Time{}, -1};
};

}  // namespace tactus::detail
