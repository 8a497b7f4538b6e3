// Notes how one party departed from the logical run.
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
  /// The receiver, by its number on the recording, is about to take the message in `step`.
  void note_message(std::uint32_t receiver, Tag step, const PendingMessage& message);

  /// With the messages that have yet to be taken, which a replay must not deliver either.
  void add_to(RecordedRun& recorded, std::span<const Task> tasks, const Agenda& agenda) const;
  void add_entries(RecordedRun& recorded) const;

 private:
  void keep(Entry entry);

  std::span<InputPort* const> inputs_;
  std::size_t max_bytes_;
  std::size_t bytes_ = 0;
  std::deque<Entry> entries_;
};

/// For a message that has not been taken by a receiver which has come to the step `present`.
void withhold(RecordedRun& recorded, std::uint32_t receiver, Tag present, Tag tag,
              const Envelope& envelope);

}  // namespace tactus::detail
