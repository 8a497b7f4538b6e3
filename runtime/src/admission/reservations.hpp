// Reserves time on other workers for the mandatory work that an optional output would cause there.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "admission/influence.hpp"
#include "admission/slack_board.hpp"

namespace tactus::detail {

class Reservations {
 public:
  /// `boards` are all the workers'.
  Reservations(std::uint32_t worker, const Rules& rules, const Influence& influence,
               std::span<SlackBoard> boards)
      : worker_{worker}, rules_{rules}, influence_{&influence}, boards_{boards} {}

  /// For a computation that was released at `release` and ends by `end`. It makes all that are
  /// needed and returns true, or makes none.
  [[nodiscard]] bool make(ModelId id, const State* state, Time release, WallTime now, WallTime end);
  /// Whether the last call needed any.
  [[nodiscard]] bool has_made_any() const { return !reserved_.empty(); }

 private:
  struct Sender {
    ModelId id;
    const State* state;
    Time release;
    WallTime done_at;
    bool is_remote;  // The work has left this worker, and its forecast no longer covers it.
  };

  [[nodiscard]] bool reserve(const Sender& sender, const Influence::Effect& effect, WallTime now);

  std::uint32_t worker_;
  Rules rules_;
  const Influence* influence_;
  std::span<SlackBoard> boards_;
  std::vector<Sender> senders_;
  std::vector<std::pair<SlackBoard*, std::size_t>> reserved_;
};

}  // namespace tactus::detail
