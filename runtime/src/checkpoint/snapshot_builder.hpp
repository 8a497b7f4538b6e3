// Gathers a snapshot from the parties of an engine that is at rest.
#pragma once

#include <span>

#include "worker/worker.hpp"

namespace tactus::detail {

class SnapshotBuilder final : public SnapshotWriter {
 public:
  /// Numbers the model's components. `inputs` are as `Wiring` has them.
  SnapshotBuilder(Coupled& top, const Options& options, std::span<InputPort* const> inputs,
                  std::span<const OutputPort* const> observed);

  /// Before the rest.
  void set_time(Time now, Time first_unhandled);
  /// From a report without the computations that are not over.
  void add_counts(const Report& report);
  /// In their order. Throws `SetupError` if an activity is running on the real clock.
  void add_worker(Worker& worker);
  /// After the workers.
  void add_in_transit(InTransit where, Tag tag, const Envelope& envelope);
  [[nodiscard]] Snapshot finish();

  void add_timer(ModelId id, const Timer& timer) override { snapshot_.timers[id] = timer; }
  void add_progress(ModelId id, TaskProgress progress) override;
  void add_core(CoreState core) override { snapshot_.cores.push_back(std::move(core)); }
  void add_message(Tag tag, const Envelope& envelope, const InputPort* port) override;

 private:
  const Options* options_;
  std::span<InputPort* const> inputs_;
  std::span<const OutputPort* const> observed_;
  std::uint32_t worker_ = 0;  // The one that is being added.
  Snapshot snapshot_;
};

}  // namespace tactus::detail
