// Logical mode: take each phase as soon as the other workers' promises make it safe.
#pragma once

#include "engine/worker.hpp"

namespace tactus::detail {

class LogicalWorker final : public Worker {
 public:
  LogicalWorker(std::uint32_t index, const Context& context);

  void begin_run() override;

 private:
  Turn advance() override;
  Turn advance_cohort(Cohort& cohort);
  Turn await(Tag need);
  void report_progress(Time now);
  bool is_held_back(Time now);

  Duration news_interval_ = infinity;
  Time news_due_;
  Tag horizon_;
  bool held_back_ = false;
};

}  // namespace tactus::detail
