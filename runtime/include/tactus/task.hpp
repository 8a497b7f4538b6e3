// Real-time tasks: models that run one function at each release, and declare their futures.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <tactus/atomic.hpp>

namespace tactus {

/// What each run of a task costs, and when it must be done.
struct TaskTerms {
  /// From the release. Without one, a periodic task has its period, and a triggered one none.
  std::optional<Duration> deadline{};
  Duration wcet{};
  /// As in `Next`.
  bool optional = false;
  bool preemptible = false;
  bool firm = false;
  /// As in `State`.
  std::optional<Duration> work{};
  std::optional<Duration> max_work{};
  /// How many values each input holds for the next run. The oldest make room. Without a depth it
  /// holds them all, or under `Trigger::all` the latest.
  std::optional<std::size_t> depth{};
  /// As in `InputTerms`.
  Duration min_interarrival{};
};

/// What releases a `TriggeredTask`.
enum class Trigger : std::uint8_t {
  any,  ///< Each bag of inputs.
  all,  ///< The bag after which every input holds a value.
};

/// What the two kinds of task share. Their constructors throw `SetupError` for impossible terms.
class BasicTask : public Atomic {
 public:
  BasicTask(const BasicTask&) = delete;
  BasicTask(BasicTask&&) = delete;
  BasicTask& operator=(const BasicTask&) = delete;
  BasicTask& operator=(BasicTask&&) = delete;
  ~BasicTask() override;

  /// The values that no run saw: they had to make room, or their run was discarded or terminated.
  [[nodiscard]] std::uint64_t dropped() const { return dropped_; }

 protected:
  /// Does the work of one release. It may change the model and send. Its input ports hold the
  /// values that have come since the last release, the oldest first.
  virtual void run() = 0;

 private:
  friend class PeriodicTask;
  friend class TriggeredTask;

  class HeldInputs;

  BasicTask(const TaskTerms& terms, Duration period, Duration offset,
            std::optional<Trigger> trigger);

  [[nodiscard]] InputTerms input_terms() const final;
  Next start() final;
  void output() const final;
  Next internal() final;
  Next external(Duration elapsed) final;
  Next confluent() final { return Atomic::confluent(); }
  void checkpoint_base(Archive& archive) final;

  void declare_ports() const;

  // The ports that they may send on are known only once the derived class has been built.
  mutable State first_;
  mutable State run_;
  std::optional<Trigger> trigger_;  // None for a periodic task.
  std::size_t depth_;
  Duration min_interarrival_;
  std::unique_ptr<HeldInputs> held_;
  std::uint64_t dropped_ = 0;
};

/// Is released at `offset`, and then every `period`. Inputs wait for the next release.
class PeriodicTask : public BasicTask {
 protected:
  explicit PeriodicTask(Duration period, const TaskTerms& terms = {}, Duration offset = {})
      : BasicTask{terms, period, offset, std::nullopt} {}
};

/// Is released by its inputs, at the model time at which they arrive.
class TriggeredTask : public BasicTask {
 protected:
  explicit TriggeredTask(const TaskTerms& terms = {}, Trigger trigger = Trigger::any)
      : BasicTask{terms, {}, {}, trigger} {}
};

}  // namespace tactus
