// A message joins its model's pending inputs in the step in which it was taken, so the jobs
// themselves are done by the same code as in real time.
#include "replay/replay_worker.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>
#include <unordered_map>

#include "model/access.hpp"

namespace tactus::detail {

ReplayWorker::ReplayWorker(const Context& context, const RecordedRun& recorded)
    : Worker{0, context},
      recorded_{&recorded},
      playback_{recorded, 0, static_cast<std::uint32_t>(context.models[0].size())},
      tasks_{tasks_of(context.models[0], *context.plan, 0)},
      job_runner_{0, context, clock(), pool(), &playback_},
      timers_{tasks_.size()},
      messages_{playback_, 0, pool()},
      active_{tasks_.size()} {
  load_inputs(context);
}

ReplayWorker::~ReplayWorker() {
  for (Task& task : tasks_) job_runner_.drop(task.inputs, task.inputs.all().size());
}

void ReplayWorker::load_inputs(const Context& context) {
  std::unordered_map<const Port*, std::uint32_t> number_of;
  for (std::uint32_t i = 0; i < context.inputs.size(); ++i) number_of[context.inputs[i]] = i;
  for (const Entry& entry : recorded_->entries) {
    if (entry.kind != Entry::Kind::input) continue;
    const Atomic& model = *tasks_[entry.model].model;
    const std::span ports = Access::identity(model).ports.entries();
    try {
      if (entry.other >= ports.size() || ports[entry.other].coder == nullptr)
        throw Error{"it has no such input, or none with a Codec"};
      const PortEntry& port = ports[entry.other];
      const Address address{entry.model, number_of.at(port.port_of(model)), from_outside, 0, false};
      inputs_.push_back({entry.tag, {index(), address, {}}, port.coder->decode(entry.bytes)});
    } catch (const std::exception& error) {
      throw SetupError{
          fmt::format("the recorded input to port {} of {} at {} cannot be replayed: {}",
                      entry.other, model.path(), to_string(entry.tag.time), error.what())};
    }
  }
  std::ranges::stable_sort(inputs_, {}, &Input::tag);
  std::ranges::reverse(inputs_);
}

void ReplayWorker::start_models() {
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    with_activities([&] { job_runner_.start(tasks_[model]); });
    set_timer(model, tasks_[model].present);
    // A snapshot can have left it between its output and its transition.
    if (tasks_[model].is_open) timers_.set(model, tasks_[model].present);
  }
}

Tag ReplayWorker::floor() const {
  return std::min(
      {timers_.least_or(never), messages_.next(), inputs_.empty() ? never : inputs_.back().tag});
}

Turn ReplayWorker::advance() {
  receive();
  const Tag tag = floor();
  const Time end = control().end();
  if (tag == never || (tag.time >= end && (end < recorded_->end || is_complete())))
    return wind_down(end);
  const bool is_safe = tag < mailbox().horizon();
  if (is_safe) step(tag);
  publish_news();
  return is_safe ? Turn{} : Turn{Turn::Outcome::idle, infinity, {Interest::Kind::any, {}}};
}

void ReplayWorker::step(Tag tag) {
  clock().skip_to(tag.time);
  while (timers_.least_or(never) == tag) compute(timers_.pop(), tag);
  for (; !inputs_.empty() && inputs_.back().tag == tag; inputs_.pop_back()) {
    admit(inputs_.back().message, {&inputs_.back().target, 1}, tag);
    count_outside_inputs(1);
  }
  for (const PendingMessage& message : messages_.take(tag)) {
    tasks_[message.envelope->address.model].inputs.add(message);
    active_.insert(message.envelope->address.model);
  }
  active_.drain([&](std::uint32_t model) {
    if (!has_jobs_left(model)) return;
    Task& task = tasks_[model];
    present_ = tag.time;
    with_activities([&] { std::ignore = job_runner_.transit(task); });
    set_timer(model, tag);
  });
}

void ReplayWorker::compute(std::uint32_t model, Tag tag) {
  if (!has_jobs_left(model)) return;
  active_.insert(model);
  if (tasks_[model].is_open) return;
  const auto was = [&](Entry::Kind kind) { return !playback_.find(kind, model, tag).empty(); };
  Verdict verdict = was(Entry::Kind::discard) ? Verdict::discard : Verdict::run;
  if (was(Entry::Kind::terminate)) verdict = Verdict::terminate;
  open_outbox();
  dispatch(job_runner_.compute(tasks_[model], verdict));
}

void ReplayWorker::set_timer(std::uint32_t model, Tag present) {
  // Only a model that has left the recording can ask for a step that has passed.
  timers_.set(model, std::max(tasks_[model].timer, present.next()));
}

bool ReplayWorker::is_complete() {
  while (complete_models_ < tasks_.size() && !has_jobs_left(complete_models_)) ++complete_models_;
  return complete_models_ == tasks_.size();
}

bool ReplayWorker::has_jobs_left(std::uint32_t model) const {
  return tasks_[model].history.jobs < recorded_->models[model].history.jobs;
}

void ReplayWorker::add_to(Report& report) const {
  Worker::add_to(report);
  job_runner_.add_to(report, tasks_, messages_.agenda());
  report.messages.pending += messages_.put_off();
}

void ReplayWorker::add_ready_jobs(Report& report) const {
  job_runner_.add_ready_jobs(report, tasks_);
}

void ReplayWorker::add_to(SnapshotWriter& snapshot) {
  for (const Task& task : tasks_)
    snapshot.add_progress(task.id, job_runner_.add_to(snapshot, task));
  messages_.add_to(snapshot);
}

void ReplayWorker::add_to(RecordedRun& recorded) const {
  for (std::uint32_t model = 0; model < tasks_.size(); ++model)
    recorded.models[model].history = tasks_[model].history.ending_at(tasks_[model].timer.time);
}

}  // namespace tactus::detail
