// Finds the earliest that a message from another worker can reach a model.
//
// It goes back along the couplings and reads each model's outlook. Whatever will come is caused by
// one of those models' timers, by a message that it has or is about to get, or by outside input.
// Each cause is carried forward by the least delays and costs on the way, and the earliest wins.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "admission/outlook_board.hpp"

namespace tactus::detail {

/// Each search gives nothing if an outlook was being written, or there were too many to read.
class UpstreamSearch {
 public:
  /// The most models that are read for one.
  static constexpr std::size_t max_models = 128;

  UpstreamSearch(std::uint32_t worker, const Rules& rules, const Influence& influence,
                 OutlookBoard& board)
      : worker_{worker}, rules_{rules}, influence_{&influence}, board_{&board} {}

  /// Whether a search could succeed for the model, which a model on another worker must reach.
  [[nodiscard]] static bool can_serve(ModelId id, const Influence& influence);

  /// The step, whatever the models have declared. Unless it `heeds_optional` outputs, it leaves out
  /// what only they could cause.
  [[nodiscard]] std::optional<Tag> earliest_step(ModelId id, bool heeds_optional, WallTime now);
  /// When the worker could take one that mandatory work sends straight to it, if all keep to what
  /// they have declared.
  [[nodiscard]] std::optional<WallTime> earliest_arrival(ModelId id, WallTime now);

 private:
  enum class Aim : std::uint8_t { any_step, mandatory_step, arrival };

  /// The way from an event at some model to the message's arrival. All are lower bounds.
  struct Way {
    Duration delay{};
    std::int64_t steps = 0;  // After the last delay.
    /// On the wall clock: from when the event happens, from when it is due, and whatever they are.
    Duration after_start{};
    Duration after_due{};
    WallTime not_before{};

    [[nodiscard]] Tag step_for(Tag event) const;
    /// Returns whether it has changed.
    bool lower_to(const Way& other);
  };

  /// A model that has been read.
  struct Node {
    ModelId id;
    bool is_remote;  // Whether the way from it passes another worker.
    OutlookBoard::Outlook outlook;
    WallTime can_start;
    std::size_t first_taken;  // Of its incoming edges' counts.
    Way way;                  // From a message's arrival there.
    bool is_queued = true;
  };

  [[nodiscard]] bool search(ModelId id, Aim aim, WallTime now);
  [[nodiscard]] bool follow(std::size_t receiver, const Influence::Edge& edge, std::uint64_t taken);
  [[nodiscard]] std::optional<Node> read(ModelId id, bool is_remote, const Influence::Edge* edge,
                                         OutlookBoard::Sent& sent);
  void add_own_events(const Node& node, const Way& from_send);
  [[nodiscard]] std::optional<Way> through_reaction(const Node& node, Way way) const;
  void add(const Way& way, Tag step, WallTime start);

  std::uint32_t worker_;
  Rules rules_;
  const Influence* influence_;
  OutlookBoard* board_;

  Aim aim_ = Aim::arrival;
  WallTime now_;
  std::vector<Node> nodes_;
  std::vector<std::uint64_t> taken_;
  Tag step_;
  WallTime arrival_;
};

}  // namespace tactus::detail
