// Conservative synchronisation. News goes out between a step's outputs and its transitions, so that
// it crosses to the neighbours while the transitions, which are most of the work, are being made.
#include "logical/logical_worker.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// Telling the neighbours this often in each lookahead keeps them busy at a small cost. Where
/// steps are far apart, as the cycles of a network are, every other step is enough.
constexpr int news_per_lookahead = 4;
constexpr int least_news_per_lookahead = 2;
/// How often a worker looks for a stop, and tells those that do not depend on its lookahead.
constexpr int phases_per_turn = 256;
/// What all workers send in one window each is at most this small a part of the limit on messages.
constexpr std::size_t windows_in_limit = 16;

Simulator::Setup simulator_setup(std::uint32_t worker, const Context& context, BlockPool& pool) {
  Track* const track = context.track(worker);
  const bool keeps_states = context.allows_checkpoints || context.journal != nullptr ||
                            track != nullptr || context.log != nullptr;
  return {.table = {context.models[worker], context.plan->leaves_on[worker], context.inputs, &pool,
                    context.options->max_steps, keeps_states},
          .worker = worker,
          .journal = context.journal,
          .track = track,
          .select_priorities = context.plan->select_priorities,
          .shared_bags = context.shared_bags[worker],
          .log = context.log,
          .resumed = context.resumed};
}

}  // namespace

LogicalWorker::LogicalWorker(std::uint32_t index, const Context& context, bool allows_windows)
    : Worker{index, context},
      simulator_{simulator_setup(index, context, pool())},
      most_bytes_in_window_{static_cast<std::int64_t>(context.options->max_message_bytes /
                                                      (windows_in_limit * context.plan->workers))} {
  for (const SendingEnd& end : mailbox().outgoing()) {
    if (context.link_graph->numbering().are_observers(end.link().to())) continue;
    lookahead_ = std::min(lookahead_, end.link().lookahead());
  }
  for (const ReceivingEnd& end : mailbox().incoming())
    incoming_lookahead_ = std::min(incoming_lookahead_, end.link().lookahead());
  const std::size_t models = context.models[index].size();
  if (allows_windows && !context.options->ordered_transitions &&
      models >= WindowChoice::least_models && activities() == nullptr &&
      incoming_lookahead_ > Duration{})
    window_choice_ = std::make_unique<WindowChoice>(models);
}

void LogicalWorker::start_models() {
  with_activities([this] { simulator_.start(); }, simulator_.present());
}

Time LogicalWorker::unreached() const {
  return simulator_.present().step < 0 ? Time{} : present() + Duration::from_ns(1);
}

void LogicalWorker::begin_run(Time from) {
  Worker::begin_run(from);
  horizon_ = mailbox().horizon();
  if (own_lookahead() == Duration{}) window_choice_.reset();
  if (window_choice_) window_choice_->begin_sample(from, simulator_.transitions());
}

void LogicalWorker::end_run() {
  if (windows_) end_windows();
}

Turn LogicalWorker::advance() {
  if (!held_back_ || !is_held_back(held_at_)) return windows_ ? take_window() : take_steps();
  receive();
  publish_news();
  return {Turn::Outcome::idle, infinity, {Interest::Kind::any, {}}};
}

Turn LogicalWorker::take_window() {
  const Time next = windows_->next();
  const Time end = control().end();
  if (next >= end) return reach_end(end);
  if (next >= horizon_.time) return await(Tag{next}.next());

  windows_->take_window(std::min(horizon_.time, end));
  furthest_ = std::max(furthest_, windows_->furthest());
  if (!window_choice_->after_window(windows_->take_tally()) || !has_room_for_windows())
    end_windows();
  report_progress(next);
  return {};
}

bool LogicalWorker::begins_windows(Time now) {
  const std::optional<Duration> width = window_choice_->before_instant(
      now, simulator_.transitions(), std::min(own_lookahead(), incoming_lookahead_));
  if (!width || !simulator_.has_independent_models() || !has_room_for_windows()) return false;
  const auto send_on = [this](std::uint32_t to, Tag arrival, MessageBlock* block) {
    send(to, arrival, block);
    return has_room();
  };
  windows_ = std::make_unique<WindowSimulator>(WindowSimulator::Setup{
      &simulator_.table(), simulator_.running_timers(), simulator_.present().time, index(),
      &outbox(), &control(), own_lookahead(), *width, send_on, max_message_bytes(),
      most_bytes_in_window_});
  return true;
}

void LogicalWorker::end_windows() {
  furthest_ = std::max(furthest_, windows_->furthest());
  simulator_.resume(windows_->furthest(), windows_->hand_back());
  windows_.reset();
  window_choice_->begin_sample(furthest_, simulator_.transitions());
}

/// A window keeps the messages that it has delivered until it ends, and they must not trip the
/// limit.
bool LogicalWorker::has_room_for_windows() {
  return pool().bytes_in_use() <= max_message_bytes() / 8;
}

Turn LogicalWorker::take_steps() {
  for (int phases = 0; phases < phases_per_turn && !held_back_ && !control().stopping(); ++phases) {
    const Tag need = floor_of_steps();
    const Time end = control().end();
    if (need.time >= end || need > horizon_) {
      if (phases > 0) return {};
      return need.time >= end ? reach_end(end) : await(need);
    }
    if (need.time > simulator_.present().time) {
      step_before_ = simulator_.present().time;
      if (window_choice_ && begins_windows(need.time)) return {};
    }
    step(need);
    if (simulator_.is_open() && need.time >= news_due_) report_progress(need.time);
  }
  report_progress(simulator_.present().time);
  return {};
}

inline void LogicalWorker::step(Tag need) {
  if (simulator_.is_open()) {
    with_activities([this] { simulator_.transit(); }, simulator_.present());
    return;
  }
  while (next_activity() == need) {
    if (!post_activity()) return;
  }
  open_outbox();
  simulator_.emit(need);
  dispatch(simulator_.present());
}

void LogicalWorker::add_to(Report& report) const {
  Worker::add_to(report);
  simulator_.add_to(report);
}

Turn LogicalWorker::await(Tag need) {
  const Turn turn = await_horizon(need);
  horizon_ = mailbox().horizon();
  return turn;
}

void LogicalWorker::report_progress(Time now) {
  // If it must read its neighbours' notices next, they cross while its own are being written.
  if (floor() > horizon_) {
    for (const ReceivingEnd& end : mailbox().incoming()) end.link().prefetch_notice();
  }
  publish_news();
  const Duration interval = (lookahead_ / news_per_lookahead) + (now - step_before_);
  news_due_ = now + std::min(interval, lookahead_ / least_news_per_lookahead);
  is_held_back(held_at_ = now);
}

bool LogicalWorker::is_held_back(Time now) {
  held_back_ = false;
  for (SendingEnd& end : mailbox().outgoing()) {
    if (!end.is_too_far_ahead(now)) continue;
    held_back_ = true;
    control().ring(end.link().to());
  }
  return held_back_;
}

}  // namespace tactus::detail
