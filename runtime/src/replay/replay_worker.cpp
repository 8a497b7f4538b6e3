// A message joins its model's pending inputs in the step in which it was taken, so the jobs
// themselves are done by the same code as in real time.
#include "replay/replay_worker.hpp"

#include <fmt/format.h>

#include <ranges>
#include <tactus/error.hpp>
#include <unordered_map>

#include "model/access.hpp"

namespace tactus::detail {

ReplayWorker::ReplayWorker(std::uint32_t index, const Context& context, const RecordedRun& recorded,
                           bool observed_alike)
    : Worker{index, context},
      recorded_{&recorded},
      first_{observes() ? static_cast<std::uint32_t>(recorded.models.size() - 1) : 0},
      is_bound_{!observes() || observed_alike},
      playback_{
          recorded, first_,
          first_ + (is_bound_ ? static_cast<std::uint32_t>(context.models[index].size()) : 0)},
      tasks_{tasks_of(context.models[index], *context.plan, index)},
      job_runner_{index, context, clock(), pool(), &playback_},
      timers_{tasks_.size()},
      active_{tasks_.size()} {
  if (!observes()) load_inputs(context);
}

ReplayWorker::~ReplayWorker() {
  agenda_.for_each([](MessageBlock& block) { block.release_boxes(); });
  for (const auto& [tag, message] : put_off_)
    tasks_[message.envelope->address.model].inputs.add(message);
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
  }
}

Tag ReplayWorker::floor() const {
  return std::min({timers_.least_or(never), agenda_.next(),
                   put_off_.empty() ? never : put_off_.begin()->first,
                   inputs_.empty() ? never : inputs_.back().tag});
}

Turn ReplayWorker::advance() {
  receive();
  const Tag tag = floor();
  const Time end = control().end();
  if (tag.time >= end) return wind_down(end);
  const bool is_safe = tag < mailbox().horizon();
  if (is_safe) step(tag);
  publish_news();
  return is_safe ? Turn{} : Turn{Turn::Outcome::idle, infinity, {Interest::Kind::any, {}}};
}

void ReplayWorker::take_steps_before(Time time) {
  while (floor().time < time) step(floor());
}

void ReplayWorker::step(Tag tag) {
  clock().skip_to(tag.time);
  while (timers_.least_or(never) == tag) compute(timers_.pop(), tag);
  for (; !inputs_.empty() && inputs_.back().tag == tag; inputs_.pop_back()) {
    admit(inputs_.back().message, {&inputs_.back().target, 1}, tag);
    count_outside_inputs(1);
  }
  sort_messages(tag);
  active_.drain([&](std::uint32_t model) {
    if (!has_jobs_left(model)) return;
    Task& task = tasks_[model];
    present_ = tag.time;
    if (observes()) task.present = {Time{}, -1};
    with_activities([&] { std::ignore = job_runner_.transit(task); });
    set_timer(model, tag);
  });
}

void ReplayWorker::compute(std::uint32_t model, Tag tag) {
  if (!has_jobs_left(model)) return;
  const auto was = [&](Entry::Kind kind) { return !playback_.find(kind, model, tag).empty(); };
  Verdict verdict = was(Entry::Kind::discard) ? Verdict::discard : Verdict::run;
  if (was(Entry::Kind::terminate)) verdict = Verdict::terminate;
  open_outbox();
  dispatch(job_runner_.compute(tasks_[model], verdict));
  active_.insert(model);
}

/// Goes backwards through the messages, since it is the last of a sender's messages that were late.
void ReplayWorker::sort_messages(Tag tag) {
  for (; !put_off_.empty() && put_off_.begin()->first == tag; put_off_.erase(put_off_.begin()))
    deliver(put_off_.begin()->second);

  std::vector<MessageBlock*> blocks;
  agenda_.take(tag, blocks);
  std::vector<std::pair<PendingInputs::Message, Tag>> messages;
  for (MessageBlock* block : blocks)
    block->for_each(
        [&](Envelope& envelope) { messages.push_back({{tag, &envelope, block}, tag}); });

  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> seen;
  for (auto& [message, taken] : std::views::reverse(messages)) {
    const Address& address = message.envelope->address;
    const auto late =
        playback_.find(Entry::Kind::late, first_ + address.model, tag, address.source);
    if (late.empty()) continue;
    const std::size_t from_last = ++seen[{address.model, address.source}];
    if (from_last <= late.size()) taken = late[late.size() - from_last]->then;
  }
  for (const auto& [message, taken] : messages) {
    if (taken > tag) {
      put_off_.emplace(taken, message);
    } else {
      deliver(message);
    }
  }
}

void ReplayWorker::deliver(const PendingInputs::Message& message) {
  tasks_[message.envelope->address.model].inputs.add(message);
  active_.insert(message.envelope->address.model);
}

void ReplayWorker::set_timer(std::uint32_t model, Tag present) {
  // Only a model that has left the recording can ask for a step that has passed.
  timers_.set(model, std::max(tasks_[model].timer, present.next()));
}

bool ReplayWorker::has_jobs_left(std::uint32_t model) const {
  return !is_bound_ || tasks_[model].history.jobs < recorded_->models[first_ + model].history.jobs;
}

void ReplayWorker::add_to(Report& report) const {
  Worker::add_to(report);
  job_runner_.add_to(report, tasks_, agenda_);
  report.messages.pending += put_off_.size();
}

void ReplayWorker::add_to(SnapshotWriter& snapshot) const {
  add_tasks(snapshot, tasks_);
  for (const auto& [tag, message] : put_off_) snapshot.add_message(tag, *message.envelope, nullptr);
  snapshot.add_messages(agenda_);
}

void ReplayWorker::add_to(RecordedRun& recorded) const {
  for (std::uint32_t model = 0; model < tasks_.size(); ++model)
    recorded.models[first_ + model].history = tasks_[model].history_so_far();
}

}  // namespace tactus::detail
