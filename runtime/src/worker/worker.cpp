// Moves blocks between a worker's outbox, its models and its links.
#include "worker/worker.hpp"

#include <algorithm>
#include <stdexcept>

namespace tactus::detail {

Worker::Worker(std::uint32_t index, const Context& context)
    : Party{index, context},
      outbox_{pool(), max_message_bytes()},
      leads_to_observers_(2 * std::size_t{context.link_graph->numbering().parties()}),
      chains_{context.chains} {
  for (unsigned rank = 0; rank < context.link_graph->numbering().ranks; ++rank)
    leads_to_observers_[context.link_graph->numbering().observers_of(rank)] = 1;
  if (context.activities[index].empty()) return;
  const Pace* const real_pace = context.options->mode == Mode::realtime ? context.pace : nullptr;
  activities_ = std::make_unique<Activities>(Activities::Setup{
      context.activities[index], context.pool, real_pace, context.control, index,
      context.options->mode == Mode::predict && context.options->charge_activities});
}

Turn Worker::leave_after(const Fault& fault) {
  dispatch(fault.tag);
  return after_fault();
}

void Worker::admit(const AnyMessage& message, std::span<const InputTarget> targets, Tag tag) {
  for (const InputTarget& target : targets) {
    open_outbox();
    message({&outbox_.writer(target.worker, {}), target.address});
    dispatch(tag.delayed(target.delay));
  }
}

bool Worker::post_activity() {
  const std::optional<Activities::Delivery> delivery = activities_->take();
  if (!delivery) return false;
  const InputTarget target{index(), delivery->address, {}};
  admit(delivery->message, {&target, 1}, delivery->tag);
  return true;
}

void Worker::start() {
  guard([this] { start_models(); });
}

void Worker::dispatch(Tag sent_in) {
  outbox_.close([&](std::uint32_t to, Duration delay, MessageBlock* block) {
    send(to, sent_in.delayed(delay), block);
  });
}

void Worker::send(std::uint32_t to, Tag arrival, MessageBlock* block) {
  if (to == probe_exit) [[unlikely]] {
    chains_->note_sends(index(), arrival, *block);
    block->release_boxes();
    pool().give_back(block);
    return;
  }
  if (leads_to_observers_[to] == 0) {
    sent_ += block->count;
    if (outlook_writer_ != nullptr) outlook_writer_->count_sent(to, arrival, *block);
  }
  if (to == index()) {
    post(arrival, block);
    return;
  }
  if (!stage(to, arrival, *block) && !stage_without_link(to, arrival, *block)) note_overfilled();
  pool().give_back(block);
}

bool Worker::stage_without_link(std::uint32_t /*to*/, Tag /*arrival*/, MessageBlock& /*block*/) {
  throw std::logic_error{"a route leads where no link does"};
}

void Worker::add_to(Report& report) const {
  report.messages.sent += sent_;
  report.messages.late += late_;
  report.outside_inputs += outside_inputs_;
  if (activities_) activities_->add_to(report);
}

}  // namespace tactus::detail
