// The output is followed from reaction to reaction, and each worker on the way is asked for its
// part.
#include "admission/reservations.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// How many reactions an output is followed through. What leads further is shed.
constexpr std::size_t max_senders = 64;

}  // namespace

bool Reservations::make(ModelId id, const State* state, Time release, WallTime now, WallTime end) {
  reserved_.clear();
  if (boards_.size() == 1 || !rules_.options->global_admission) return true;
  senders_.assign(1, {id, state, release, end, false});
  bool fits = true;
  for (std::size_t i = 0; fits && i < senders_.size(); ++i) {
    const Sender sender = senders_[i];
    influence_->for_each_effect(sender.id, sender.state, [&](const Influence::Effect& effect) {
      fits = fits && reserve(sender, effect, now);
    });
  }
  for (const auto& [board, reservation] : reserved_)
    fits ? board->confirm(reservation) : board->cancel(reservation);
  return fits;
}

/// Reserves for one message, and lists its receiver as a sender in turn.
bool Reservations::reserve(const Sender& sender, const Influence::Effect& effect, WallTime now) {
  const Pace& pace = *rules_.pace;
  const Time sent = rules_.anchors_at_completion() ? pace.model(sender.done_at) : sender.release;
  const Time start = sent + effect.delay;
  const Duration first_advance =
      effect.reaction.is_mandatory() ? effect.reaction.next.advance() : Duration{};
  const WallTime arrival =
      std::max(sender.done_at +
                   rules_.latency(influence_->location(sender.id).worker, effect.location.worker),
               pace.wall(start + first_advance)) +
      rules_.margin;
  const bool is_remote = sender.is_remote || effect.location.worker != worker_;
  SlackBoard& board = boards_[effect.location.worker];
  const WallTime begins = is_remote ? board.start_of(arrival) : arrival;

  // The states that follow one another are reserved for as one job, with the waits between them.
  WallTime end = begins + rules_.overhead + effect.input_cost;
  Duration least_slack = infinity;
  for_each_consequence(effect.reaction, start, [&](const Terms& terms, Time release) {
    end = std::max(end, pace.wall(release)) + terms.most_cost();
    least_slack = std::min(least_slack,
                           pace.wall(release - terms.next.advance() + terms.next.deadline()) - end);
    const auto is_listed = [&](const Sender& other) {
      return other.id == effect.id && other.state == terms.next.state();
    };
    if (std::ranges::none_of(senders_, is_listed))
      senders_.push_back({effect.id, terms.next.state(), release, end, is_remote});
  });
  if (is_remote) {
    const auto held = board.reserve(now, arrival, end - begins, end + least_slack);
    if (!held) return false;
    reserved_.emplace_back(&board, *held);
  }
  return senders_.size() <= max_senders;
}

}  // namespace tactus::detail
