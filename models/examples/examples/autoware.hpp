// The Autoware reference system as tasks. Its hot path is mandatory, and the rest optional.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <string>
#include <tactus/tactus.hpp>

#include "examples/autoware_graph.hpp"

namespace tactus::examples {

/// The one message of the reference system.
struct Message4kB {
  std::array<std::uint8_t, 4096> bytes{};
};

/// What the two kinds of node have.
struct NodePorts {
  NodePorts(Atomic* owner, std::size_t inputs) : in{owner, "in", inputs}, out{owner, "out"} {}

  InputArray<Message4kB> in;
  Output<Message4kB> out;
  std::uint64_t runs = 0;
};

/// Its work is stand-in work, so all that is left to do is to send.
template <class Task>
class AutowareTask final : public Task {
 public:
  NodePorts ports;

  template <class... Terms>
  explicit AutowareTask(std::size_t inputs, const Terms&... terms)
      : Task{terms...}, ports{this, inputs} {}

 private:
  void run() override {
    ++ports.runs;
    ports.out.send({});
  }
};

class Autoware final : public Coupled {
 public:
  struct Shape {
    Duration hot_work = std::chrono::milliseconds{5};
    Duration optional_work = std::chrono::milliseconds{5};
    /// Of the hot path, and so of each of its nodes. Any other node has its period.
    Duration deadline = std::chrono::milliseconds{50};
    bool is_preemptible = false;
  };

  /// The reference system's own measures, beside the latency of the chain `hot`.
  struct Score {
    std::uint64_t lidar_samples = 0;
    std::uint64_t estimates = 0;
    /// By transform nodes. The others drop some by design, since their inputs' periods differ.
    std::uint64_t dropped = 0;
    std::uint64_t dropped_on_hot_path = 0;
    std::uint64_t planner_runs = 0;
    /// How far the time from one of its starts to the next is from its period.
    Duration mean_jitter;
    Duration worst_jitter;
  };

  explicit Autoware(const Shape& shape) : Coupled{"autoware"} {
    for (const AutowareNode& node : graph_) {
      add_node(node, terms_of(node, shape));
      for (std::size_t i = 0; i < node.inputs.size(); ++i)
        connect(ports_of(node.inputs[i]).out, ports_of(node.name).in[i]);
    }
    add_chain("hot", ports_of(lidar).out, ports_of(estimator).out, shape.deadline);
  }

  /// The optional work at which, if nothing were shed, those nodes would keep so many cores busy.
  [[nodiscard]] static Duration work_for(double cores) {
    double runs_a_second = 0;
    for (const AutowareNode& node : autoware_graph()) {
      if (node.has_work() && !node.is_hot) runs_a_second += 1 / node.period.seconds();
    }
    return Duration::from_seconds(cores / runs_a_second);
  }

  /// Before the run, for the planner's jitter.
  void time_planner(Runtime& runtime) {
    const Duration period = std::ranges::find(graph_, planner, &AutowareNode::name)->period;
    runtime.observe_jobs([this, period, model = nodes_.at(planner).task](const JobRecord& job) {
      if (job.model != model || job.is_input || job.is_slice || job.outcome == Outcome::discarded)
        return;
      const std::optional<Duration> last = std::exchange(last_plan_, job.start);
      if (!last) return;
      const Duration jitter = std::max(job.start - *last - period, *last + period - job.start);
      total_jitter_ += jitter;
      worst_jitter_ = std::max(worst_jitter_, jitter);
      ++intervals_;
    });
  }

  [[nodiscard]] Score score() const {
    Score score{.lidar_samples = ports_of(lidar).runs,
                .estimates = ports_of(estimator).runs,
                .planner_runs = ports_of(planner).runs,
                .mean_jitter = total_jitter_ / std::max<std::int64_t>(intervals_, 1),
                .worst_jitter = worst_jitter_};
    for (const AutowareNode& node : graph_) {
      if (node.kind != AutowareNode::Kind::transform) continue;
      score.dropped += nodes_.at(node.name).task->dropped();
      if (node.is_hot) score.dropped_on_hot_path += nodes_.at(node.name).task->dropped();
    }
    return score;
  }

  static constexpr std::string_view lidar = "FrontLidarDriver";
  static constexpr std::string_view estimator = "ObjectCollisionEstimator";
  static constexpr std::string_view planner = "BehaviorPlanner";

 private:
  struct Node {
    const BasicTask* task;
    const NodePorts* ports;
  };

  /// Every node keeps only the latest of each input.
  static TaskTerms terms_of(const AutowareNode& node, const Shape& shape) {
    const Duration deadline = node.is_hot ? shape.deadline : node.period;
    if (!node.has_work()) return {.deadline = node.is_hot ? deadline : infinity, .depth = 1};
    const Duration work = node.is_hot ? shape.hot_work : shape.optional_work;
    return {.deadline = deadline,
            .wcet = work,
            .optional = !node.is_hot,
            .preemptible = !node.is_hot && shape.is_preemptible,
            .work = work,
            .depth = 1};
  }

  void add_node(const AutowareNode& node, const TaskTerms& terms) {
    using enum AutowareNode::Kind;
    const auto keep = [&](const auto& task) { nodes_[node.name] = {&task, &task.ports}; };
    std::string title{node.name};
    if (node.kind == sensor || node.kind == cyclic) {
      keep(add<AutowareTask<PeriodicTask>>(std::move(title), node.inputs.size(), node.period,
                                           terms));
    } else {
      keep(add<AutowareTask<TriggeredTask>>(std::move(title), node.inputs.size(), terms,
                                            node.kind == fusion ? Trigger::all : Trigger::any));
    }
  }

  [[nodiscard]] const NodePorts& ports_of(std::string_view node) const {
    return *nodes_.at(node).ports;
  }

  std::vector<AutowareNode> graph_ = autoware_graph();
  std::map<std::string_view, Node> nodes_;
  std::optional<Duration> last_plan_;
  Duration total_jitter_;
  Duration worst_jitter_;
  std::int64_t intervals_ = 0;
};

}  // namespace tactus::examples
