// One model's preemptible computation, from when its worker hands it over until that takes it back.
//
// Its own worker fills it in. From then on it belongs to its *holder*: the worker whose queue or
// core has it, or whoever has locked the global queue. On the real clock a thread runs its output,
// and writes only what `run_output` does. `JobReturns` brings it back when both have done with it.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <tuple>
#include <vector>

#include "events/outbox.hpp"
#include "host/pace.hpp"
#include "model/interruption.hpp"
#include "worker/job_runner.hpp"

namespace tactus::detail {

class OutputThread;

class PreemptibleJob {
 public:
  struct Order {
    /// Whether it may be shed, and whether other workers may run it.
    bool is_optional = false;
    bool can_migrate = false;
    /// Whether mandatory work of its own model may have to wait for it.
    bool holds_mandatory_work = false;
    Time deadline;
    Time release;
    /// When it is asked to stop.
    Time stop_at;
    /// Declared, and as it has been measured.
    Duration wcet;
    Duration expected_cost;
    /// Stand-in work.
    std::optional<Duration> work;
  };

  PreemptibleJob(const Task& task, Location home, std::size_t max_message_bytes)
      : model_{task.model}, id_{task.id}, home_{home}, outbox_{pool_, max_message_bytes} {}
  PreemptibleJob(const PreemptibleJob&) = delete;
  PreemptibleJob(PreemptibleJob&&) = delete;
  PreemptibleJob& operator=(const PreemptibleJob&) = delete;
  PreemptibleJob& operator=(PreemptibleJob&&) = delete;
  ~PreemptibleJob();

  [[nodiscard]] Location home() const { return home_; }
  [[nodiscard]] const Order& order() const { return order_; }
  /// Less is more urgent.
  [[nodiscard]] auto priority() const {
    return std::tie(order_.is_optional, order_.deadline, order_.release, id_);
  }

  // For its own worker.

  /// If it `gets_thread`, the model sends into an outbox of the job's until `take_messages`.
  void begin(const Order& order, bool gets_thread);
  /// After `begin`: it has had these slices already, and if it is over, has that verdict.
  void resume_from(const TaskProgress& progress, unsigned workers);
  void add_to(TaskProgress& progress) const;
  /// In place of handing it over: runs it to its end on the calling thread.
  void run_here(const Pace& pace);
  /// Once it is back.
  [[nodiscard]] Verdict verdict() const { return verdict_; }
  [[nodiscard]] const Execution& execution() const { return execution_; }
  /// Calls `take(exit, delay, block)` for what the output has sent, if the verdict is to run.
  template <class Take>
  void take_messages(Verdict verdict, Take take) {
    restore_routes();
    outbox_.close([&](std::uint32_t exit, Duration delay, MessageBlock* block) {
      verdict == Verdict::run ? take(exit, delay, *block) : block->release_boxes();
      pool_.give_back(block);
    });
  }
  /// When it was asked to stop, if its output has yet to return.
  [[nodiscard]] WallTime stopping_since() const {
    return has_ended() ? infinity : asked_to_stop_at_.load();
  }

  // For its holder.

  [[nodiscard]] bool has_started() const {
    return thread_ != nullptr || execution_.given > Duration{};
  }
  [[nodiscard]] Duration given() const { return execution_.given; }
  void add_slice(const Execution::Slice& slice);
  /// From then on it must be stopped or, if it has not started, can no longer end in time.
  [[nodiscard]] WallTime expiry(const Pace& pace) const;
  [[nodiscard]] OutputThread* thread() const { return thread_; }
  void set_thread(OutputThread* thread) { thread_ = thread; }
  void suspend() { interruption_.suspend(); }
  void resume() { interruption_.resume(); }
  /// Gives it the verdict of one that does not run to its end.
  void stop(WallTime now);

  // For its thread.

  void run_output(const Pace& pace);
  [[nodiscard]] bool has_ended() const { return (state_ & ended_bit) != 0; }

 private:
  friend class JobReturns;

  /// The state has these two, and above them the worker to wake when the output returns.
  static constexpr std::uint32_t ended_bit = 1;
  static constexpr std::uint32_t given_up_bit = 2;
  static constexpr unsigned holder_shift = 2;

  void restore_routes();

  const Atomic* model_;
  ModelId id_;
  Location home_;
  Order order_;
  Execution execution_;
  Verdict verdict_ = Verdict::run;
  bool is_over_ = false;  // Whether it is back, or on its way.

  OutputThread* thread_ = nullptr;
  Interruption interruption_;
  std::atomic<WallTime> asked_to_stop_at_{infinity};
  std::atomic<std::uint32_t> state_{0};
  PreemptibleJob* next_returned_ = nullptr;

  BlockPool pool_;
  Outbox outbox_;
  std::vector<BlockWriter*> own_writers_;  // Of the model's routes, while they lead to that outbox.
};

}  // namespace tactus::detail
