// A model's entries and its history all come from its own rank, where the others have none.
#include "cluster/merged_recording.hpp"

namespace tactus::detail {

RecordedRun merge_recordings(Communicator& communicator, RecordedRun own) {
  // Only rank 0's observers have a place on the recording.
  const auto observers = static_cast<std::uint32_t>(own.models.size() - 1);
  if (communicator.rank() != 0) {
    own.models.back().history = {};
    std::erase_if(own.entries,
                  [observers](const Entry& entry) { return entry.model == observers; });
  }
  Packer packer;
  packer.put(own.end);
  for (const RecordedRun::Model& model : own.models) packer.put(model.history);
  for (const auto& [kind, model, tag, other, then, bytes] : std::exchange(own.entries, {})) {
    packer.put(kind);
    packer.put(model);
    packer.put(tag);
    packer.put(other);
    packer.put(then);
    packer.put(bytes);
  }

  for (const std::string& part : communicator.gather(Collective::report, packer.bytes())) {
    Unpacker fields{part};
    own.end = std::max(own.end, fields.take<Time>());
    for (RecordedRun::Model& model : own.models) {
      if (const auto history = fields.take<JobHistory>(); history != JobHistory{})
        model.history = history;
    }
    while (!fields.empty()) {
      auto& [kind, model, tag, other, then, bytes] = own.entries.emplace_back();
      fields.take(kind);
      fields.take(model);
      fields.take(tag);
      fields.take(other);
      fields.take(then);
      fields.take(bytes);
    }
  }
  return own;
}

}  // namespace tactus::detail
