// Logical mode: take each phase as soon as the other workers' promises make it safe.
#pragma once

#include "engine/cohort.hpp"
#include "engine/worker.hpp"

namespace tactus::detail {

class LogicalWorker final : public Worker {
 public:
  LogicalWorker(std::uint32_t index, const Context& context);

  void begin_run(Time from) override;
  [[nodiscard]] Tag floor() const override { return std::min(cohort_.need(), next_activity()); }
  [[nodiscard]] Time present() const override { return cohort_.present().time; }
  [[nodiscard]] Time unreached() const override;
  using Worker::add_to;
  void add_to(Report& report) const override;

 private:
  Turn advance() override;
  void start_models() override;
  void take_steps_before(Time time) override;
  void post(Tag tag, Parcel* parcel) override { cohort_.post(tag, parcel); }

  /// Takes the next phase. `need` is `floor()`.
  void step(Tag need);
  Turn advance_cohort();
  Turn await(Tag need);
  void report_progress(Time now);
  bool is_held_back(Time now);

  Cohort cohort_;
  Duration lookahead_ = infinity;  // The least, over its links to other workers.
  Time step_before_;               // The last instant before the present one.
  Time news_due_;
  Tag horizon_;
  bool held_back_ = false;
};

}  // namespace tactus::detail
