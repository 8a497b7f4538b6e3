// An outside input is noted when it is taken, so one that never was is not on the tape.
#include "replay/recorder.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

#include "model/access.hpp"

namespace tactus::detail {

Recorder::Recorder(const Context& context, std::size_t max_bytes)
    : inputs_{context.inputs},
      observers_{static_cast<std::uint32_t>(context.plan->seats.size())},
      max_bytes_{max_bytes} {}

std::uint32_t Recorder::number_of(const Task& task) const {
  return task.rank == none ? observers_ : task.rank;
}

void Recorder::note(Entry::Kind kind, const Task& task, Tag then) {
  keep({kind, number_of(task), task.present, 0, then, {}});
}

void Recorder::note_letters(const Task& task, std::span<const Tray::Letter> letters) {
  const Tag step =
      task.rank == none ? observed_ = std::max(task.present, observed_.next()) : task.present;
  for (const Tray::Letter& letter : letters) {
    const Address& address = letter.envelope->address;
    if (address.source == from_outside) {
      const InputPort& port = *inputs_[address.input];
      Entry entry{Entry::Kind::input, task.rank, step, Access::index(port), {}, {}};
      Access::entry(port).coder->encode(*letter.envelope, entry.bytes);
      keep(std::move(entry));
    } else if (letter.tag < step) {
      keep({Entry::Kind::late, number_of(task), letter.tag, address.source, step, {}});
    }
  }
}

void Recorder::keep(Entry entry) {
  bytes_ += sizeof entry + entry.bytes.size();
  if (bytes_ > max_bytes_)
    throw Error{fmt::format("the recording has outgrown its limit of {} bytes", max_bytes_)};
  entries_.push_back(std::move(entry));
}

void Recorder::add_to(Tape& tape, std::span<const Task> tasks, const Agenda& agenda) const {
  tape.entries.insert(tape.entries.end(), entries_.begin(), entries_.end());
  const auto withhold = [&](Tag tag, const Address& address) {
    const Task& task = tasks[address.model];
    if (address.source != from_outside && tag <= (task.rank == none ? observed_ : task.present))
      tape.entries.push_back({Entry::Kind::late, number_of(task), tag, address.source, never, {}});
  };
  for (const Task& task : tasks) {
    tape.models[number_of(task)].career = task.career_so_far();
    for (const Tray::Letter& letter : task.tray.all().subspan(task.letters_in_hand))
      withhold(letter.tag, letter.envelope->address);
  }
  agenda.for_each_with_tag([&](Tag tag, Parcel& parcel) {
    parcel.for_each([&](const Envelope& envelope) { withhold(tag, envelope.address); });
  });
}

}  // namespace tactus::detail
