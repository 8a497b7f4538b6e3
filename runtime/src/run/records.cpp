// Each kind of record is made only if somebody has asked for it.
#include "run/records.hpp"

#include "dynamic/executive.hpp"
#include "run/handover.hpp"

namespace tactus::detail {

template <class Visit>
void Records::for_each_journal(Visit visit) {
  if (jobs_) visit(*jobs_);
  if (chains_) visit(chains_->journal());
  if (log_) visit(log_->journal());
}

Records::Records(const Plan& plan, const Attachments& attachments, const Options& options,
                 const Influence* influence, Control& control)
    : warnings_{plan.warnings} {
  const std::uint32_t parties = plan.workers + 1;
  if (const auto& observers = attachments.observers.on_job; !observers.empty()) {
    jobs_.emplace(parties, control, [&observers](const Record& record) {
      for (const auto& observer : observers) observer(record.job);
    });
  }
  if (const auto& observers = attachments.observers.on_transition; !observers.empty()) {
    log_.emplace(plan.hierarchy, parties, control, [&observers](const TransitionRecord& record) {
      for (const auto& observer : observers) observer(record);
    });
  }
  if (!plan.chains.empty() && !attachments.recorded)
    chains_.emplace(plan, *influence, options.speed, parties, control);
  if (options.mode == Mode::realtime) for_each_journal([](auto& journal) { journal.warm_up(); });
  if (attachments.trace) tracer_ = std::make_unique<Tracer>(plan, *attachments.trace);
  if (attachments.recorded || attachments.max_recorded_bytes)
    blank_recording_ = RecordedRun::blank(plan, options);
  if (attachments.recorded) attachments.recorded->check_against(blank_recording_);
  if (attachments.resumed) earlier_counts_ = attachments.resumed->counts;

  for (const std::uint32_t leaf : plan.hierarchy.with_statistics) {
    if (plan.numbering.is_here(plan.locations[leaf].worker))
      with_statistics_.push_back(plan.hierarchy.leaves[leaf].model);
  }
  for (const std::uint32_t leaf : plan.hierarchy.dynamic) {
    Executive* const executive = Executive::of(*plan.hierarchy.leaves[leaf].model);
    executives_.push_back(executive);
    const bool is_followed = chains_ && chains_->follows_inside(ModelId{leaf});
    executive->notes().keep(is_followed);
    if (is_followed) chains_->find_events_in(ModelId{leaf}, executive->notes().events());
  }
}

void Records::add_to(Context& context) {
  context.journal = jobs_ ? &*jobs_ : nullptr;
  context.log = log_ ? &*log_ : nullptr;
  context.tracer = tracer_.get();
  context.chains = chains();
}

void Records::set_reader_writes(bool value) {
  for_each_journal([value](auto& journal) { journal.set_reader_writes(value); });
}

void Records::read_some() {
  for_each_journal([](auto& journal) { journal.read_some(); });
}

WallTime Records::poll() {
  WallTime next = infinity;
  for_each_journal([&next](auto& journal) { next = std::min(next, journal.poll()); });
  return next;
}

void Records::finish() {
  for_each_journal([](auto& journal) { journal.finish(); });
}

void Records::add_to(Report& report) const {
  report.warnings.insert(report.warnings.begin(), warnings_.begin(), warnings_.end());
  if (chains_) chains_->add_to(report);
  for (const Atomic* model : with_statistics_) {
    for (const Statistic* statistic : *Access::identity(*model).statistics)
      report.statistics.push_back(statistic->report(report.now));
  }
  add_counts(report, earlier_counts_);
  for (const Executive* executive : executives_) report.structure += executive->counts();
}

void Records::add_to(Snapshot& snapshot) {
  if (chains_) snapshot.chains = chains_->save();
}

}  // namespace tactus::detail
