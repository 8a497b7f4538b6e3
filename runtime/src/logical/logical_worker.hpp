// Logical mode: take each phase as soon as the other workers' promises make it safe.
#pragma once

#include "logical/simulator.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class LogicalWorker final : public Worker {
 public:
  LogicalWorker(std::uint32_t index, const Context& context);

  void begin_run(Time from) override;
  [[nodiscard]] Tag floor() const override { return std::min(simulator_.need(), next_activity()); }
  [[nodiscard]] Time present() const override { return simulator_.present().time; }
  [[nodiscard]] Time unreached() const override;
  [[nodiscard]] bool has_events_beyond_time() const override { return simulator_.has_events(); }
  using Worker::add_to;
  void add_to(Report& report) const override;
  void add_to(SnapshotWriter& snapshot) const override { simulator_.add_to(snapshot); }

 private:
  Turn advance() override;
  void start_models() override;
  void take_steps_before(Time time) override;
  void post(Tag tag, MessageBlock* block) override { simulator_.post(tag, block); }

  /// Takes the next phase. `need` is `floor()`.
  void step(Tag need);
  Turn advance_simulator();
  Turn await(Tag need);
  void report_progress(Time now);
  bool is_held_back(Time now);

  Simulator simulator_;
  Duration lookahead_ = infinity;  // The least, over its links to other workers.
  Time step_before_;               // The last instant before the present one.
  Time news_due_;
  Tag horizon_;
  bool held_back_ = false;
};

}  // namespace tactus::detail
