// Solves Cho and Kim's state-synchronisation equations.
//
// Each says that a waiting state ends when its sender's state does. Taken in order of time, each
// has one unknown left, so solving them is a walk through the instants, with no costs and no clock.
#pragma once

#include <cstdint>
#include <map>
#include <queue>
#include <span>
#include <vector>

#include "analysis/fingerprint.hpp"
#include "analysis/model_index.hpp"

namespace tactus::machine {

struct Stay {
  std::uint32_t member;
  std::uint32_t state;
  Time start;
  Time end = infinity;
  /// Whether its time ran out, and otherwise the port whose input ended it.
  bool computes = false;
  std::uint32_t port = 0;
};

class Walk {
 public:
  /// A model's taking of inputs.
  struct Bag {
    std::uint32_t member;
    std::uint32_t state;
    Time time;
  };

  /// A waiting state that began after its input had come, and been ignored.
  struct Early {
    Analysis::Wait wait;
    std::uint32_t ignored_in;  // A state.
  };

  /// It gives up once it has made `max_stays`, or sent many times as many messages.
  Walk(const ModelIndex& models, std::size_t max_stays)
      : models_{&models}, max_stays_{max_stays}, present_(models.size()) {}

  /// Starts again at time zero, with members that no coupling joins to any other.
  void begin(std::span<const std::uint32_t> members);
  /// `infinity` if nothing is left to happen.
  [[nodiscard]] Time next();
  /// When `next()` is `infinity`: whether that is only because a time has overflowed.
  [[nodiscard]] bool has_events_beyond_time() const { return !events_.empty(); }
  /// Takes all the steps of an instant, which is `next()` or zero. False if it finds a loop, or
  /// gives up.
  [[nodiscard]] bool take(Time now);
  [[nodiscard]] bool take_through(Time end);

  /// The same at two instants if the same will follow both.
  [[nodiscard]] std::uint64_t fingerprint(Time now) const {
    return (states_ + messages_).as_of(now);
  }

  /// In the order of their starts.
  [[nodiscard]] const std::vector<Stay>& stays() const { return stays_; }
  [[nodiscard]] const Stay& present(std::uint32_t member) const { return stays_[present_[member]]; }
  [[nodiscard]] const std::vector<Bag>& bags() const { return bags_; }
  [[nodiscard]] const std::vector<Early>& early() const { return early_; }
  [[nodiscard]] const std::vector<Analysis::Place>& loop() const { return loop_; }

 private:
  static constexpr std::uint32_t timer = UINT32_MAX;

  struct Event {
    Time time;
    std::uint32_t member;
    std::uint32_t port;    // Or `timer`.
    std::size_t stay = 0;  // That a timer belongs to.

    friend auto operator<=>(const Event&, const Event&) = default;
  };

  [[nodiscard]] bool has_given_up() const;
  void post(const Event& message);
  void step(Time now);
  void transit(std::span<const Event> events, Time now);
  [[nodiscard]] bool react(std::span<const Event> bag, Time now);
  void enter(std::uint32_t member, std::size_t state, Time now);
  void move(std::uint32_t member, std::size_t state, Time now);
  [[nodiscard]] Fingerprint mark_of(const Stay& stay) const;

  const ModelIndex* models_;
  std::size_t max_stays_;
  std::size_t earlier_stays_ = 0;
  std::size_t sent_ = 0;

  std::vector<std::size_t> present_;  // By member: its stay.
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  std::vector<Event> due_;
  std::map<std::pair<std::uint32_t, std::size_t>, Bag> ignored_;  // By member and port.
  Fingerprint states_;
  Fingerprint messages_;

  std::vector<Stay> stays_;
  std::vector<Bag> bags_;
  std::vector<Early> early_;
  std::vector<Analysis::Place> loop_;
};

}  // namespace tactus::machine
