// The output is followed from reaction to reaction, and each worker on the way is asked for its
// part.
#include "admission/reservations.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// How many reactions an output is followed through. What leads further is shed.
constexpr std::size_t max_senders = 64;

}  // namespace

bool Reservations::make(std::uint32_t rank, const State* state, Time release, WallTime now,
                        WallTime end) {
  reserved_.clear();
  if (boards_.size() == 1 || !rules_.options->global_admission) return true;
  senders_.assign(1, {rank, state, release, end, false});
  bool fits = true;
  for (std::size_t i = 0; fits && i < senders_.size(); ++i) {
    const Sender sender = senders_[i];
    influence_->for_each_effect(sender.rank, sender.state, [&](const Influence::Effect& effect) {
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
  const bool reacts = effect.reaction.must_be_planned_for();
  const Terms reaction = reacts ? effect.reaction : Terms::of(after({}), {}, false);
  const Duration cost = rules_.overhead + effect.input_cost + reaction.cost;
  const Time sent = rules_.anchors_at_completion() ? pace.model(sender.done_at) : sender.release;
  const Time start = sent + effect.delay;
  const Time release = start + reaction.next.advance();
  const WallTime arrival =
      std::max(sender.done_at + rules_.options->core_latency, pace.wall(release)) + rules_.margin;

  const bool is_remote = sender.is_remote || effect.location.worker != worker_;
  if (is_remote) {
    SlackBoard& board = boards_[effect.location.worker];
    const auto held =
        board.reserve(now, arrival, cost, pace.wall(start + reaction.next.deadline()));
    if (!held) return false;
    reserved_.emplace_back(&board, *held);
  }
  if (reacts && std::ranges::find(senders_, effect.rank, &Sender::rank) == senders_.end()) {
    senders_.push_back({effect.rank, reaction.next.state(), release, arrival + cost, is_remote});
  }
  return senders_.size() <= max_senders;
}

}  // namespace tactus::detail
