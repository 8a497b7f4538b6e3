// The Autoware reference system on a plain thread pool, which takes callbacks as they come.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <ctime>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

#include "examples/autoware.hpp"

namespace tactus::bench {

/// As in ROS 2, a node runs on one thread at a time, and each of its inputs keeps the latest value.
class FirstComePool {
 public:
  struct Result {
    Histogram latency;
    std::uint64_t missed = 0;
    examples::Autoware::Score score;
  };

  explicit FirstComePool(const examples::Autoware::Shape& shape) : shape_{shape} {
    for (const examples::AutowareNode& node : examples::autoware_graph())
      nodes_.push_back({node, std::vector<std::optional<Value>>(node.inputs.size())});
  }

  Result run(unsigned threads, Duration span) {
    {
      std::vector<std::jthread> pool;
      pool.reserve(threads);
      for (unsigned i = 0; i < threads; ++i)
        pool.emplace_back([this](const std::stop_token& stop) { serve(stop); });
      keep_time(span);
    }
    result_.score.mean_jitter =
        total_jitter_ / (std::max<std::uint64_t>(result_.score.planner_runs, 2) - 1);
    return result_;
  }

 private:
  using Kind = examples::AutowareNode::Kind;
  using Clock = std::chrono::steady_clock;

  struct Value {
    /// When the front lidar's sample in it was due, if it has one.
    std::optional<Time> sampled;
    examples::Message4kB message{};
  };

  struct Node {
    examples::AutowareNode given;
    std::vector<std::optional<Value>> inputs;
    Time due{};
    bool is_waiting = false;
    bool is_running = false;
  };

  [[nodiscard]] Time now() const { return Clock::now() - began_; }
  static bool has_timer(const Node& node) {
    return node.given.kind == Kind::sensor || node.given.kind == Kind::cyclic;
  }

  void keep_time(Duration span) {
    constexpr Duration tick = std::chrono::milliseconds{5};
    for (Time time; time < span; time += tick) {
      std::this_thread::sleep_until(began_ + time.chrono());
      const std::scoped_lock lock{mutex_};
      for (Node& node : nodes_) {
        if (!has_timer(node) || time % node.given.period != Duration{}) continue;
        node.due = time;
        if (node.given.name == examples::Autoware::lidar) ++result_.score.lidar_samples;
        make_ready(node);
      }
    }
    std::this_thread::sleep_until(began_ + span.chrono());
  }

  void make_ready(Node& node) {
    if (std::exchange(node.is_waiting, true)) return;
    ready_.push_back(&node);
    changed_.notify_one();
  }

  void serve(const std::stop_token& stop) {
    const auto next = [this] { return std::ranges::find(ready_, false, &Node::is_running); };
    std::unique_lock lock{mutex_};
    while (changed_.wait(lock, stop, [&] { return next() != ready_.end(); }) &&
           !stop.stop_requested()) {
      Node& node = **next();
      ready_.erase(next());
      const Value value = begin(node);
      lock.unlock();
      if (node.given.has_work()) burn(node.given.is_hot ? shape_.hot_work : shape_.optional_work);
      lock.lock();
      node.is_running = false;
      publish(node, value);
      changed_.notify_all();
    }
  }

  Value begin(Node& node) {
    node.is_waiting = false;
    node.is_running = true;
    Value value;
    if (node.given.name == examples::Autoware::lidar) value.sampled = node.due;
    for (std::optional<Value>& input : node.inputs) {
      if (input && input->sampled) value.sampled = input->sampled;
      input.reset();
    }
    if (node.given.name != examples::Autoware::planner) return value;
    ++result_.score.planner_runs;
    if (const std::optional<Time> last = std::exchange(last_plan_, now())) {
      const Duration off = now() - *last - node.given.period;
      total_jitter_ += std::max(off, Duration{} - off);
      result_.score.worst_jitter = std::max({result_.score.worst_jitter, off, Duration{} - off});
    }
    return value;
  }

  static void burn(Duration work) {
    const auto cpu_time = [] {
      timespec time{};
      clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
      return Duration::from_ns((time.tv_sec * 1'000'000'000) + time.tv_nsec);
    };
    for (const Duration end = cpu_time() + work; cpu_time() < end;) {
    }
  }

  void publish(const Node& sender, const Value& value) {
    if (sender.given.name == examples::Autoware::estimator && value.sampled) {
      const Duration latency = now() - *value.sampled;
      ++result_.score.estimates;
      result_.latency.record(latency);
      if (latency > shape_.deadline) ++result_.missed;
    }
    for (Node& node : nodes_) {
      const auto port = std::ranges::find(node.given.inputs, sender.given.name);
      if (port == node.given.inputs.end()) continue;
      std::optional<Value>& input =
          node.inputs[static_cast<std::size_t>(port - node.given.inputs.begin())];
      if (input && node.given.kind == Kind::transform) ++result_.score.dropped;
      input = value;
      if (!has_timer(node) && std::ranges::all_of(node.inputs, &std::optional<Value>::has_value))
        make_ready(node);
    }
  }

  examples::Autoware::Shape shape_;
  std::vector<Node> nodes_;
  Clock::time_point began_ = Clock::now();
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<Node*> ready_;
  std::optional<Time> last_plan_;
  Duration total_jitter_;
  Result result_;
};

}  // namespace tactus::bench
