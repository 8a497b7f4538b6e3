// An outside input is noted when it is taken, so one that never was is not on the recording.
#include "worker/recorder.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

#include "model/access.hpp"

namespace tactus::detail {

Recorder::Recorder(const Context& context, std::size_t max_bytes)
    : inputs_{context.inputs}, max_bytes_{max_bytes} {}

void Recorder::note(Entry::Kind kind, const Task& task, Tag then) {
  keep({kind, task.id, task.present, 0, then, {}});
}

void Recorder::note_message(std::uint32_t receiver, Tag step, const PendingMessage& message) {
  const Address& address = message.envelope->address;
  if (address.source == from_outside) {
    const InputPort& port = *inputs_[address.input];
    Entry entry{Entry::Kind::input, receiver, step, Access::index(port), {}, {}};
    Access::entry(port).coder->encode(*message.envelope, entry.bytes);
    keep(std::move(entry));
  } else if (message.tag < step) {
    keep({Entry::Kind::late, receiver, message.tag, address.source, step, {}});
  }
}

void Recorder::keep(Entry entry) {
  bytes_ += sizeof entry + entry.bytes.size();
  if (bytes_ > max_bytes_)
    throw Error{fmt::format("the recording has outgrown its limit of {} bytes", max_bytes_)};
  entries_.push_back(std::move(entry));
}

void Recorder::add_entries(RecordedRun& recorded) const {
  recorded.entries.insert(recorded.entries.end(), entries_.begin(), entries_.end());
}

void Recorder::add_to(RecordedRun& recorded, std::span<const Task> tasks,
                      const Agenda& agenda) const {
  add_entries(recorded);
  for (const Task& task : tasks) {
    recorded.models[task.id].history = task.history.ending_at(task.timer.time);
    for (const PendingMessage& message : task.inputs.all().subspan(task.messages_in_hand))
      withhold(recorded, task.id, task.present, message.tag, *message.envelope);
  }
  agenda.for_each_with_tag([&](Tag tag, MessageBlock& block) {
    block.for_each([&](const Envelope& envelope) {
      const Task& task = tasks[envelope.address.model];
      withhold(recorded, task.id, task.present, tag, envelope);
    });
  });
}

void withhold(RecordedRun& recorded, std::uint32_t receiver, Tag present, Tag tag,
              const Envelope& envelope) {
  if (envelope.address.source != from_outside && tag <= present)
    recorded.entries.push_back(
        {Entry::Kind::late, receiver, tag, envelope.address.source, never, {}});
}

}  // namespace tactus::detail
