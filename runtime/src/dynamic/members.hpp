// The atomic models inside a dynamic model, and what is due at each.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "worker/snapshot.hpp"

namespace tactus::detail {

/// A message on its way inside a dynamic model.
struct InnerMessage {
  /// It orders a bag: from outside, from a member by its number, or from `Dynamic::deliver`.
  static constexpr std::uint64_t from_parent = 0;
  static constexpr std::uint64_t delivered = UINT64_MAX;

  const Port* port = nullptr;
  std::uint64_t source = from_parent;
  MessageCopy value;
};

class InnerQueue {
 public:
  std::multimap<Time, InnerMessage> messages;

  [[nodiscard]] Time next() const { return messages.empty() ? infinity : messages.begin()->first; }

  /// Those that are due by then, in the order of a bag.
  [[nodiscard]] std::vector<InnerMessage> take(Time time) {
    std::vector<InnerMessage> due;
    for (; !messages.empty() && next() <= time; messages.erase(messages.begin()))
      due.push_back(std::move(messages.begin()->second));
    std::ranges::stable_sort(due, {}, &InnerMessage::source);
    return due;
  }
};

struct Member {
  Atomic* model = nullptr;
  /// They count from 1 in the order of adding, and none is used twice.
  std::uint64_t number = 0;
  Timer timer;
  InnerQueue inputs;
  /// The least time advance of its mandatory states that no input started, and the greatest cost
  /// of those that one did.
  Duration least_advance = infinity;
  Duration reaction_cost{};

  [[nodiscard]] Duration cost() const;
  /// Of the mandatory ones that it has declared or been seen to have.
  [[nodiscard]] Duration costliest_reaction() const;
};

/// The work of one step.
struct InnerStep {
  Time time = infinity;
  /// The member whose optional, firm or preemptible state has the step to itself, or else 0.
  std::uint64_t alone = 0;
  Time deadline = infinity;
  Duration cost;

  friend bool operator==(const InnerStep&, const InnerStep&) = default;
};

class Members {
 public:
  Member& add(Atomic& model, std::uint64_t number);
  /// Returns how many messages were on their way to it.
  std::size_t remove(const Atomic& model);
  [[nodiscard]] Member& of(const Component& model) { return by_number_.at(numbers_.at(&model)); }
  [[nodiscard]] std::map<std::uint64_t, Member>& all() { return by_number_; }

  void set_timer(Member& member, const Timer& timer);
  void post(Member& member, Time time, InnerMessage message);
  [[nodiscard]] std::vector<InnerMessage> take_inputs(Member& member, Time time);

  /// `other` is the next event that is no member's.
  [[nodiscard]] InnerStep next_step(Time other) const;
  /// The earliest that a member can have an input or a mandatory computation.
  [[nodiscard]] Time next_mandatory_work() const;
  /// Both are in the order of adding.
  [[nodiscard]] std::vector<Member*> imminent_in(const InnerStep& step);
  [[nodiscard]] std::vector<Member*> with_inputs_by(Time time);

 private:
  enum class Turn : std::uint8_t { together, mandatory_alone, optional_alone };
  /// The deadline orders only those that go alone.
  using TimerKey = std::tuple<Time, Turn, Time, std::uint64_t>;

  [[nodiscard]] static TimerKey key_of(const Member& member);
  [[nodiscard]] Time latest_start_of_mandatory_work() const;

  std::map<std::uint64_t, Member> by_number_;
  std::unordered_map<const Component*, std::uint64_t> numbers_;
  std::set<TimerKey> timers_;
  /// Each member's first input, and each mandatory state's deadline.
  std::set<std::pair<Time, std::uint64_t>> arrivals_;
  std::set<std::pair<Time, std::uint64_t>> deadlines_;
};

}  // namespace tactus::detail
