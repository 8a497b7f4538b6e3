// Notes how one worker's models departed from the logical run.
#pragma once

#include <cstddef>
#include <deque>
#include <span>

#include "events/agenda.hpp"
#include "recording/recorded_run.hpp"
#include "worker/context.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

class Recorder {
 public:
  Recorder(const Context& context, std::size_t max_bytes);

  void note(Entry::Kind kind, const Task& task, Tag then = {});
  /// The task is about to take these messages in its present step.
  void note_messages(const Task& task, std::span<const PendingInputs::Message> messages);

  /// With the messages that have yet to be taken, which a replay must not deliver either.
  void add_to(RecordedRun& recorded, std::span<const Task> tasks, const Agenda& agenda) const;

 private:
  void keep(Entry entry);
  [[nodiscard]] std::uint32_t number_of(const Task& task) const;

  std::span<InputPort* const> inputs_;
  std::uint32_t observers_;
  std::size_t max_bytes_;
  std::size_t bytes_ = 0;
  std::deque<Entry> entries_;
  /// The observers take values out of order. On the recording they have steps that only go
  /// forwards.
  Tag observed_{Time{}, -1};
};

}  // namespace tactus::detail
