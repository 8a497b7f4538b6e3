// All the chains of a run: the workers' end, which only copies events, and the reader's.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <tactus/report.hpp>
#include <vector>

#include "chains/chain_tracker.hpp"
#include "events/message_block.hpp"
#include "profile/journal.hpp"

namespace tactus::detail {

/// A port whose sending matters to a chain has one more route, its *probe*, which leads to this
/// exit of its own worker. The address has the port's number in the hierarchy for its input.
inline constexpr std::uint32_t probe_exit = none;

/// Their numbers in the hierarchy.
[[nodiscard]] std::set<std::uint32_t> probed_ports(const Plan& plan);

class Chains {
 public:
  Chains(const Plan& plan, const Influence& influence, double speed, std::uint32_t parties,
         Control& control);

  [[nodiscard]] BasicJournal<ChainEvent>& journal() { return journal_; }
  [[nodiscard]] bool follows(ModelId id) const { return !trackers_of_[id].empty(); }

  /// Whether any chain follows its samples through the members of a dynamic model.
  [[nodiscard]] bool follows_inside(ModelId id) const;
  /// Such a model keeps its events there, for its worker to write.
  void find_events_in(ModelId id, std::vector<ChainEvent>& events) { events_inside_[id] = &events; }
  /// Null for any other model.
  [[nodiscard]] std::vector<ChainEvent>* events_inside(ModelId id) const {
    const auto found = events_inside_.find(id);
    return found != events_inside_.end() ? found->second : nullptr;
  }

  /// For the worker that has sent the block to `probe_exit`, in the step `tag`.
  void note_sends(std::uint32_t worker, Tag tag, MessageBlock& block);
  void add_to(Report& report) const;

  // As in `ChainTracker`, for each chain by its name.

  using Saved = std::map<std::string, std::string>;
  [[nodiscard]] Saved save();
  void restore(const Saved& saved, Time now, const std::function<bool(const Atomic&)>& is_busy);
  void expect(const CarriedMessage& message);
  void end_restore();

 private:
  std::deque<ChainTracker> trackers_;
  std::vector<std::vector<ChainTracker*>> trackers_of_;  // By model.
  std::vector<const Port*> ports_;
  std::map<ModelId, std::vector<ChainEvent>*> events_inside_;
  BasicJournal<ChainEvent> journal_;
};

}  // namespace tactus::detail
