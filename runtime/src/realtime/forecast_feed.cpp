// A forecast that is made active in the middle of a run is filled from the tasks and the agenda.
#include "realtime/forecast_feed.hpp"

#include "model/access.hpp"

namespace tactus::detail {
namespace {

/// Workers that wait for news are woken to hear of a job that keeps the core at least this long.
constexpr Duration worth_waking_for = std::chrono::microseconds{50};

}  // namespace

ForecastFeed::ForecastFeed(Worker& worker, const Context& context, std::span<const Task> tasks,
                           const Agenda& agenda, const JobRunner& job_runner)
    : worker_{&worker},
      control_{context.control},
      influence_{context.influence},
      ports_{context.inputs},
      tasks_{tasks},
      agenda_{&agenda},
      job_runner_{&job_runner},
      forecast_{worker.index(), context.plan->leaves_on[worker.index()], job_runner.rules(),
                *context.influence, [&worker] {
                  worker.mailbox().scan();
                  return worker.mailbox().horizon().time;
                }} {}

void ForecastFeed::share(const std::vector<std::vector<ModelId>>& ids_on, OutlookBoard& board) {
  forecast_.share(ids_on, board);
  activate();
  flush();
}

void ForecastFeed::activate() {
  if (forecast_.is_active()) return;
  forecast_.activate();
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    enter(model);
    for (const PendingInputs::Message& message : tasks_[model].inputs.all())
      add_message(message.tag, message.envelope->address);
    if (const Activities* const activities = worker_->activities())
      forecast_.expect_activity(model, activities->earliest_for(model));
  }
  // Those from before a checkpoint were never counted as sent, so they must not count as taken.
  agenda_->for_each_with_tag([this](Tag tag, MessageBlock& block) {
    block.for_each([&](const Envelope& envelope) { add_message(tag, envelope.address); });
  });
}

void ForecastFeed::checkpoint(Archive& archive) {
  bool is_active = forecast_.is_active();
  archive(is_active);
  if (!is_active) return;
  activate();
  forecast_.checkpoint(archive);
}

void ForecastFeed::enter(std::uint32_t model) {
  const Task& task = tasks_[model];
  const Time release = task.is_open ? job_runner_->next_start(task) : task.timer.time;
  const Time start =
      release.is_infinite() ? task.present.time : release - task.terms.next.advance();
  forecast_.enter(model, task.terms, start, task.is_open ? task.present : task.timer, task.is_open);
}

void ForecastFeed::add_block(Tag tag, MessageBlock& block) {
  block.for_each([&](const Envelope& envelope) { add_message(tag, envelope.address); });
  if (OutlookWriter* const writer = forecast_.writer()) writer->count_taken(block);
}

void ForecastFeed::add_message(Tag tag, const Address& address) {
  const bool is_result =
      address.source == from_outside && Access::entry(*ports_[address.input]).is_activity;
  forecast_.add_input(address.model, tag, address.source == from_outside && !is_result);
  if (is_result)
    forecast_.expect_activity(address.model, worker_->activities()->earliest_for(address.model));
}

void ForecastFeed::note_activity(std::uint32_t model, std::size_t messages) {
  if (!forecast_.is_active()) return;
  forecast_.expect_activity(model, worker_->activities()->earliest_for(model));
  const std::span left = tasks_[model].inputs.all();
  if (left.size() == messages) return;
  forecast_.remove_inputs(model, messages);
  for (const PendingInputs::Message& message : left) forecast_.add_input(model, message.tag, false);
}

void ForecastFeed::note_start(std::uint32_t model, WallTime now, bool is_beside_worker) {
  OutlookWriter* const writer = forecast_.writer();
  if (writer == nullptr) return;
  const Task& task = tasks_[model];
  Duration cost;
  if (task.computes_next()) {
    cost = task.terms.least_cost(job_runner_->rules().is_simulated());
  } else if (task.inputs.next() <= task.next()) {
    cost = influence_->inputs(task.id).least_cost;
  }
  if (cost == Duration{}) return;
  // The bag of an open task may be discarded, and then costs nothing.
  writer->begin(model, now, is_beside_worker || task.is_open ? now : now + cost);
  if (cost >= worth_waking_for) control_->ring_watchers(worker_->index());
}

}  // namespace tactus::detail
