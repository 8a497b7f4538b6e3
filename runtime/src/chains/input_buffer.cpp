// A confluent transition is taken as its internal half, and then its external one.
#include "chains/input_buffer.hpp"

#include <algorithm>
#include <tuple>

namespace tactus::detail {
namespace {

/// A model that seems to keep more may well have dropped them.
constexpr std::size_t max_waiting = std::size_t{1} << 20U;

constexpr auto every_message = [](const InputBuffer::Message&) { return true; };

}  // namespace

void InputBuffer::drop(const Message& message) const {
  if (message.is_forwarded) return;
  for (const SampleCopy& copy : message.copies)
    copy.sample->blame(place_, std::max(message.due, copy.sent_at()));
}

template <class Condition>
void InputBuffer::drop_if(std::deque<Message>& messages, Condition condition) const {
  std::erase_if(messages, [&](const Message& message) {
    if (!condition(message)) return false;
    drop(message);
    return true;
  });
}

void InputBuffer::drop_all() {
  drop_if(in_hand_, every_message);
  drop_if(waiting_, every_message);
}

void InputBuffer::checkpoint(SampleArchive& samples) {
  Archive& archive = samples.archive();
  for (std::deque<Message>* messages : {&in_hand_, &waiting_}) {
    messages->resize(archive.count(messages->size()));
    for (Message& message : *messages) {
      archive(message.port, message.due, message.running, message.is_forwarded, message.is_used);
      samples.transfer(message.copies);
    }
  }
  archive(batched_, is_busy_, outputs_, may_send_, is_discarded_);
}

void InputBuffer::begin_computation(Duration work, bool may_send, bool is_discarded) {
  outputs_ = 0;
  may_send_ = may_send;
  is_discarded_ = is_discarded;
  for (Message& message : in_hand_) {
    message.running += work;
    message.is_used |= is_discarded && may_send;
    if (buffering_ == Buffering::queue) break;
  }
}

SampleCopy passed_on(const SampleCopy& copy, const InputBuffer::Message& message, Place* place,
                     unsigned worker, Duration end) {
  const auto stay = std::make_shared<Stay>();
  stay->before = copy.last;
  stay->number = copy.last ? copy.last->number + 1 : 0;
  stay->place = place;
  stay->worker = worker;
  stay->end = std::max(end, copy.sent_at());
  const Duration span = stay->end - copy.sent_at();
  stay->running = std::min(message.running, span);
  stay->in_transit = std::clamp(message.due - copy.sent_at(), Duration{}, span - stay->running);
  return {copy.sample, stay};
}

std::vector<SampleCopy> InputBuffer::pass_on(std::size_t index, unsigned worker, Duration end,
                                             std::size_t max_stays) {
  const bool is_queue = buffering_ == Buffering::queue;
  outputs_ = std::max(outputs_, index + 1);
  std::vector<std::pair<const SampleCopy*, const Message*>> held;
  for (std::size_t i = is_queue ? index : 0; i < in_hand_.size() && (!is_queue || i == index);
       ++i) {
    Message& message = in_hand_[i];
    message.is_forwarded = message.is_used = true;
    for (const SampleCopy& copy : message.copies) {
      if (!copy.sample->has_arrived && (!copy.last || copy.last->number < max_stays))
        held.emplace_back(&copy, &message);
    }
  }
  std::ranges::sort(held, {}, [](const auto& each) {
    const auto& [copy, message] = each;
    return std::tuple{copy->sample->start, copy->sample.get(),
                      Duration{} - std::max(copy->sent_at(), message->due)};
  });
  std::vector<SampleCopy> copies;
  for (const auto& [copy, message] : held) {
    if (copies.empty() || copies.back().sample != copy->sample)
      copies.push_back(passed_on(*copy, *message, place_, worker, end));
  }
  return copies;
}

void InputBuffer::transit(const ChainEvent& transition, std::span<Message> bag) {
  using enum Confluence::Answer;
  const bool is_inferred = buffering_ == Buffering::inferred;
  const bool goes_on =
      transition.internal_sets_timer || (transition.starts_activity && bag.empty());
  if (transition.is_internal) end_computation(goes_on);
  const bool starts =
      transition.external == starts_state ||
      (is_inferred ? transition.starts_activity : transition.external == keeps_timer);
  for (Message& message : bag) message.running = transition.work;
  if (!bag.empty()) take(bag, starts);
  if (!starts) return;
  if (transition.is_passive && !transition.starts_activity) {
    is_busy_ = false;
  } else if (!bag.empty() && !(transition.is_internal && goes_on)) {
    is_busy_ = true;
  }
}

void InputBuffer::end_computation(bool sets_timer) {
  const std::size_t used = std::max<std::size_t>(outputs_, is_discarded_ && may_send_ ? 1 : 0);
  switch (buffering_) {
    case Buffering::batch:
      if (used == 0 && !may_send_) return;
      drop_if(in_hand_, every_message);
      batched_.clear();
      return;
    case Buffering::queue:
      for (std::size_t i = 0; i < used && !in_hand_.empty(); ++i) {
        drop(in_hand_.front());
        in_hand_.pop_front();
      }
      return;
    case Buffering::inferred:
    case Buffering::none: break;
  }
  if (!sets_timer) {
    is_busy_ = false;
    drop_if(in_hand_, [](const Message& message) { return message.is_used; });
    drop_if(waiting_, every_message);
  } else if (used > 0 && !waiting_.empty()) {
    drop_if(in_hand_, every_message);
    in_hand_.push_back(std::move(waiting_.front()));
    // It goes if the model rests before it has sent again.
    in_hand_.back().is_used = true;
    waiting_.pop_front();
  }
}

void InputBuffer::take(std::span<Message> bag, bool starts_state) {
  const bool is_inferred = buffering_ == Buffering::inferred;
  if ((is_inferred && (starts_state || !is_busy_)) ||
      (buffering_ == Buffering::none && starts_state)) {
    if (starts_state) drop_if(in_hand_, [](const Message& message) { return message.is_used; });
    replace(bag);
    return;
  }
  for (Message& message : bag) {
    if (buffering_ == Buffering::batch) {
      add_to_batch(std::move(message));
    } else if (buffering_ == Buffering::queue && in_hand_.size() < std::min(depth_, max_waiting)) {
      in_hand_.push_back(std::move(message));
    } else if (is_inferred && waiting_.size() < max_waiting) {
      waiting_.push_back(std::move(message));
    } else {
      drop(message);
    }
  }
}

void InputBuffer::replace(std::span<Message> bag) {
  drop_if(in_hand_, [bag](const Message& old) {
    return std::ranges::find(bag, old.port, &Message::port) != bag.end();
  });
  std::ranges::move(bag, std::back_inserter(in_hand_));
}

void InputBuffer::add_to_batch(Message message) {
  const std::uint32_t port = message.port;
  in_hand_.push_back(std::move(message));
  if (std::size_t& count = batched_[port]; count < std::min(depth_, max_waiting)) {
    ++count;
    return;
  }
  const auto oldest = std::ranges::find(in_hand_, port, &Message::port);
  drop(*oldest);
  in_hand_.erase(oldest);
}

void InputBuffer::hold_own(Message message) { replace({&message, 1}); }

}  // namespace tactus::detail
