// Every message inside is kept, with or without samples, so that the order of taking holds.
#include "chains/dynamic_stage.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// So that they count as neither arrived nor lost here. Returns whether there were any.
bool stop_following(const std::vector<SampleCopy>& copies) {
  for (const SampleCopy& copy : copies) copy.sample->lost_at = nullptr;
  return !copies.empty();
}

}  // namespace

bool DynamicStage::add(const ChainEvent& event, const ChainEvent& computation,
                       std::span<InputBuffer::Message> bag) {
  using enum ChainEvent::Kind;
  const ChainEvent::Inside inside = event.inside.value_or(ChainEvent::Inside{});
  if (event.kind == computed || event.kind == transited)
    buffer_of(inside.member).set_terms(inside.buffering, inside.depth);
  switch (event.kind) {
    case computed:
      buffer_of(inside.member)
          .begin_computation(computation.work, inside.may_send, event.is_discarded);
      break;
    case sent:
      values_.push_back({buffer_of(inside.member)
                             .pass_on(counts_[{inside.member, inside.port}]++, worker_,
                                      computation.end, max_stays_)});
      break;
    case received: receive(inside.port, bag); break;
    case posted: {
      const bool is_known = inside.value < values_.size();
      if (is_known) values_[inside.value].is_posted = true;
      coming_.emplace(Key{inside.member, inside.port, inside.source, event.tag.time},
                      is_known ? values_[inside.value] : Value{});
      break;
    }
    case taken: take(inside, event.is_discarded); break;
    case transited: return transit(event);
    case unfollowed: return !give_up_inputs(inside.may_send);
    case removed: remove(inside.member); break;
  }
  return true;
}

InputBuffer& DynamicStage::buffer_of(std::uint64_t member) {
  return members_.try_emplace(member, place_, InputTerms{}).first->second;
}

/// The model sees its bag in the order of the senders.
void DynamicStage::receive(std::uint32_t port, std::span<InputBuffer::Message> bag) {
  const auto order = [](const InputBuffer::Message& message) {
    return std::pair{message.port, std::uint32_t{message.source}};
  };
  const std::size_t index = counts_[{0, port}]++;
  if (index == 0) std::ranges::stable_sort(bag, {}, order);
  const auto on_port = std::ranges::equal_range(bag, port, {}, &InputBuffer::Message::port);
  Value& value = values_.emplace_back(Value{.copies = {}, .is_input = true});
  if (index >= on_port.size()) return;
  const InputBuffer::Message& message = on_port[static_cast<std::ptrdiff_t>(index)];
  value.copies = message.copies;
  value.due = message.due;
}

void DynamicStage::take(const ChainEvent::Inside& message, bool is_discarded) {
  const auto first = coming_.lower_bound({message.member, message.port, message.source, Time{}});
  Value value;
  if (first != coming_.end() &&
      first->first <= Key{message.member, message.port, message.source, infinity})
    value = std::move(coming_.extract(first).mapped());
  if (message.member == 0) {
    leaving_[message.port].push_back(std::move(value.copies));
  } else if (is_discarded) {
    lose(value.copies);
  } else {
    bag_.push_back({.port = message.port, .copies = std::move(value.copies), .due = value.due});
  }
}

bool DynamicStage::transit(const ChainEvent& event) {
  const ChainEvent::Inside member = event.inside.value_or(ChainEvent::Inside{});
  bool is_followed = true;
  if (member.is_dynamic && member.buffering == Buffering::inferred) {
    for (const InputBuffer::Message& message : bag_) is_followed &= !stop_following(message.copies);
  } else {
    buffer_of(member.member).transit(event, bag_);
  }
  bag_.clear();
  return is_followed;
}

/// Returns whether they had any samples.
bool DynamicStage::give_up_inputs(bool even_if_posted) {
  bool has_any = false;
  for (const Value& value : values_) {
    if (value.is_input && (even_if_posted || !value.is_posted))
      has_any |= stop_following(value.copies);
  }
  return has_any;
}

void DynamicStage::remove(std::uint64_t member) {
  buffer_of(member).drop_all();
  members_.erase(member);
  auto message = coming_.lower_bound({member, 0, 0, Time{}});
  for (; message != coming_.end() && std::get<0>(message->first) == member;
       message = coming_.erase(message))
    lose(message->second.copies);
}

void DynamicStage::lose(const std::vector<SampleCopy>& copies) const {
  for (const SampleCopy& copy : copies) copy.sample->blame(place_, copy.sent_at());
}

std::vector<SampleCopy> DynamicStage::take_output(std::uint32_t port) {
  std::deque<std::vector<SampleCopy>>& values = leaving_[port];
  if (values.empty()) return {};
  std::vector<SampleCopy> copies = std::move(values.front());
  values.pop_front();
  return copies;
}

void DynamicStage::end_step() {
  for (const Value& value : values_) {
    if (!value.is_posted) lose(value.copies);
  }
  values_.clear();
  counts_.clear();
  leaving_.clear();
}

void DynamicStage::checkpoint(SampleArchive& samples) {
  Archive& archive = samples.archive();
  const auto transfer = [&](Value& value) {
    archive(value.due, value.is_posted);
    samples.transfer(value.copies);
  };
  std::vector<std::uint64_t> numbers;
  numbers.reserve(members_.size());
  for (const auto& [number, buffer] : members_) numbers.push_back(number);
  std::vector<Key> keys;
  keys.reserve(coming_.size());
  for (const auto& [key, value] : coming_) keys.push_back(key);
  archive(numbers, keys);

  for (const std::uint64_t number : numbers) buffer_of(number).checkpoint(samples);
  if (archive.is_restoring()) {
    for (const Key& key : keys) coming_.emplace(key, Value{});
  }
  for (auto& [key, value] : coming_) transfer(value);
  // Those of a step that has had its output, and not its transition.
  values_.resize(archive.count(values_.size()));
  std::ranges::for_each(values_, transfer);
}

}  // namespace tactus::detail
