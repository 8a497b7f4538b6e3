// Follows the samples of one chain through the events of its models.
//
// Messages carry no stamp, so that models without chains pay nothing. One that is taken is matched
// with one that was sent by its sender, its port and its step. The workers' events come in any
// order, so a model's wait until the sending of what it took has been heard of.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <tactus/chain.hpp>
#include <vector>

#include "admission/influence.hpp"
#include "chains/dynamic_stage.hpp"
#include "host/pace.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

/// A message that an earlier engine sent, and this one will deliver.
struct CarriedMessage {
  ModelId receiver;
  const Port* port;
  /// As its envelope now has it, and as the snapshot had.
  ModelId source;
  std::uint32_t sender_ordinal;
  Tag tag;
};

class ChainTracker {
 public:
  ChainTracker(const ChainPlan& chain, const Plan& plan, const Influence& influence, double speed);
  ChainTracker(const ChainTracker&) = delete;
  ChainTracker(ChainTracker&&) = delete;
  ChainTracker& operator=(const ChainTracker&) = delete;
  ChainTracker& operator=(ChainTracker&&) = delete;
  ~ChainTracker() = default;

  /// Of a model on the chain.
  void add(const ChainEvent& event);
  [[nodiscard]] bool follows_inside(ModelId id) const { return stages_.at(id).inside != nullptr; }
  [[nodiscard]] ChainReport report() const;

  // In chain_snapshot.cpp.

  [[nodiscard]] const std::string& name() const { return report_.name; }
  /// Its figures and its samples. The models must have their ordinals.
  [[nodiscard]] std::string save();
  /// Goes on at `now` from what one of its name has saved, or from nothing if that is null.
  /// `is_busy` tells whether a model was carried over with work in hand.
  void restore(const std::string* saved, Time now,
               const std::function<bool(const Atomic&)>& is_busy);
  /// After that, for each message that is on its way.
  void expect(const CarriedMessage& message);
  /// The samples that no model or message has taken over are lost.
  void end_restore() { carried_.clear(); }

 private:
  struct Target {
    ModelId id;
    const Port* input;
    Duration delay;
  };

  struct Output {
    bool is_source = false;
    bool is_sink = false;
    std::vector<Target> targets;
    std::size_t sent = 0;  // By the open computation.
  };

  struct Stage {
    const Atomic* model;
    Place* place;
    unsigned worker;
    InputBuffer buffer;
    std::map<const Port*, Output> outputs{};
    /// For each port, and then by sender and step of arrival, in the order of sending.
    std::map<const Port*, std::multimap<std::pair<ModelId, Tag>, std::vector<SampleCopy>>> coming{};
    std::deque<ChainEvent> events{};
    /// In place of the buffer, for a dynamic model that declares no buffering.
    std::unique_ptr<DynamicStage> inside{};

    ChainEvent computation{};
    /// What that has started, and has brought to the chain's end.
    std::optional<SampleCopy> started{};
    std::vector<SampleCopy> arriving{};
    std::vector<InputBuffer::Message> bag{};
  };

  /// False if it must wait for another model's events.
  [[nodiscard]] bool handle(Stage& stage, const ChainEvent& event);
  static void compute(Stage& stage, const ChainEvent& event);
  void send(Stage& stage, const ChainEvent& event);
  [[nodiscard]] bool take(Stage& stage, const ChainEvent& event) const;
  void transit(Stage& stage, const ChainEvent& event);
  [[nodiscard]] SampleCopy start_sample(Stage& stage);
  void arrive(const SampleCopy& copy, Duration end);

  void doubt(const Atomic& model, std::string_view reason);
  [[nodiscard]] bool transfer_figures(Archive& archive);
  static void transfer_stage(SampleArchive& samples, Stage& stage);

  /// Its paths lack the top model's name, which another process need not have.
  ChainReport report_;
  std::string top_;
  long double total_latency_ = 0;
  /// A sample that has passed so many models is going round a loop, and is given up.
  std::size_t max_stays_;
  Losses losses_;  // Before the stages, whose samples count in it as they go.
  std::map<ModelId, Stage> stages_;
  /// While it is being restored: the samples of messages, by the ordinal of the receiver, its port,
  /// the ordinal of the sender, and the step.
  std::multimap<std::tuple<std::uint32_t, std::uint32_t, std::uint32_t, Tag>,
                std::vector<SampleCopy>>
      carried_;
  std::vector<Stage*> woken_;
};

}  // namespace tactus::detail
