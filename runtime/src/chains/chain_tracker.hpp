// Follows the samples of one chain through the events of its models.
//
// Messages carry no stamp, so that models without chains pay nothing. One that is taken is matched
// with one that was sent by its sender, its port and its step. The workers' events come in any
// order, so a model's wait until the sending of what it took has been heard of.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <tactus/chain.hpp>
#include <vector>

#include "admission/influence.hpp"
#include "chains/input_buffer.hpp"
#include "host/pace.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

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
  [[nodiscard]] ChainReport report() const;

 private:
  struct Target {
    std::uint32_t rank;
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
    unsigned worker;
    InputBuffer buffer;
    std::map<const Port*, Output> outputs{};
    /// For each port, and then by sender and step of arrival, in the order of sending.
    std::map<const Port*, std::multimap<std::pair<std::uint32_t, Tag>, std::vector<SampleCopy>>>
        coming{};
    std::deque<ChainEvent> events{};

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
  [[nodiscard]] std::vector<SampleCopy> forward(Stage& stage, std::size_t index) const;
  void arrive(const SampleCopy& copy, Duration end);

  ChainReport report_;
  long double total_latency_ = 0;
  /// A sample that has passed so many models is going round a loop, and is given up.
  std::size_t max_stays_;
  Losses losses_;  // Before the stages, whose samples count in it as they go.
  std::map<std::uint32_t, Stage> stages_;  // By rank.
  std::vector<Stage*> woken_;
};

}  // namespace tactus::detail
