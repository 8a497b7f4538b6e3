// An outside input is noted when it is taken, so one that never was is not on the recording.
#include "worker/recorder.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

#include "model/access.hpp"

namespace tactus::detail {

Recorder::Recorder(const Context& context, std::size_t max_bytes)
    : inputs_{context.inputs},
      observers_{static_cast<std::uint32_t>(context.plan->locations.size())},
      max_bytes_{max_bytes} {}

std::uint32_t Recorder::number_of(const Task& task) const {
  return task.rank == none ? observers_ : task.rank;
}

void Recorder::note(Entry::Kind kind, const Task& task, Tag then) {
  keep({kind, number_of(task), task.present, 0, then, {}});
}

void Recorder::note_messages(const Task& task, std::span<const PendingInputs::Message> messages) {
  const Tag step =
      task.rank == none ? observed_ = std::max(task.present, observed_.next()) : task.present;
  for (const PendingInputs::Message& message : messages) {
    const Address& address = message.envelope->address;
    if (address.source == from_outside) {
      const InputPort& port = *inputs_[address.input];
      Entry entry{Entry::Kind::input, task.rank, step, Access::index(port), {}, {}};
      Access::entry(port).coder->encode(*message.envelope, entry.bytes);
      keep(std::move(entry));
    } else if (message.tag < step) {
      keep({Entry::Kind::late, number_of(task), message.tag, address.source, step, {}});
    }
  }
}

void Recorder::keep(Entry entry) {
  bytes_ += sizeof entry + entry.bytes.size();
  if (bytes_ > max_bytes_)
    throw Error{fmt::format("the recording has outgrown its limit of {} bytes", max_bytes_)};
  entries_.push_back(std::move(entry));
}

void Recorder::add_to(RecordedRun& recorded, std::span<const Task> tasks,
                      const Agenda& agenda) const {
  recorded.entries.insert(recorded.entries.end(), entries_.begin(), entries_.end());
  const auto withhold = [&](Tag tag, const Address& address) {
    const Task& task = tasks[address.model];
    if (address.source != from_outside && tag <= (task.rank == none ? observed_ : task.present))
      recorded.entries.push_back(
          {Entry::Kind::late, number_of(task), tag, address.source, never, {}});
  };
  for (const Task& task : tasks) {
    recorded.models[number_of(task)].history = task.history_so_far();
    for (const PendingInputs::Message& message : task.inputs.all().subspan(task.messages_in_hand))
      withhold(message.tag, message.envelope->address);
  }
  agenda.for_each_with_tag([&](Tag tag, MessageBlock& block) {
    block.for_each([&](const Envelope& envelope) { withhold(tag, envelope.address); });
  });
}

}  // namespace tactus::detail
