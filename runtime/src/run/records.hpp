// What an engine records of its runs, besides the workers' own counts: jobs and transitions for the
// observers, the trace, the chains, the statistics and the frame of a recording.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "run/attachments.hpp"
#include "worker/context.hpp"

namespace tactus::detail {

class Executive;

class Records {
 public:
  /// There is an `influence` unless the mode is logical. Throws `SetupError` if the recording that
  /// is to be replayed is of another model.
  Records(const Plan& plan, const Attachments& attachments, const Options& options,
          const Influence* influence, Control& control);

  /// Tells the workers where to write.
  void add_to(Context& context);
  /// Null unless any is followed.
  [[nodiscard]] Chains* chains() { return chains_ ? &*chains_ : nullptr; }
  /// Null if there is no trace.
  [[nodiscard]] const Tracer* tracer() const { return tracer_.get(); }
  /// With nothing on it. Only for a run that is recorded or replayed.
  [[nodiscard]] const RecordedRun& blank_recording() const { return blank_recording_; }

  // The calling thread reads what the workers write.

  /// Whether it runs the workers too, and so cannot be waited for.
  void set_reader_writes(bool value);
  void read_some();
  /// The same for a thread that sleeps. Returns when it must look again.
  [[nodiscard]] WallTime poll();
  /// Once the workers are at rest. Throws what an observer threw.
  void finish();

  /// With the counts of the engines before it. The report must have its `now`.
  void add_to(Report& report) const;
  void add_to(Snapshot& snapshot);

 private:
  template <class Visit>
  void for_each_journal(Visit visit);

  std::optional<Journal> jobs_;
  std::optional<TransitionLog> log_;
  std::optional<Chains> chains_;
  std::unique_ptr<Tracer> tracer_;
  RecordedRun blank_recording_;
  std::vector<const Atomic*> with_statistics_;
  std::vector<const Executive*> executives_;
  Snapshot::Counts earlier_counts_;
  std::vector<std::string> warnings_;  // Of the plan.
};

}  // namespace tactus::detail
