// Runs a model.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <tactus/checkpoint.hpp>
#include <tactus/coupled.hpp>
#include <tactus/inlet.hpp>
#include <tactus/options.hpp>
#include <tactus/port.hpp>
#include <tactus/recording.hpp>
#include <tactus/report.hpp>
#include <tactus/structure.hpp>
#include <tactus/time.hpp>
#include <tactus/transition.hpp>
#include <type_traits>
#include <utility>

namespace tactus {

/// Where a step has left the model.
struct Step {
  /// Every event before this time has been handled, but see `Report::has_backlog`.
  Time now;
  /// The next event that is known of, or `infinity`. Outside input can come sooner.
  Time next;
  /// Whether `Runtime::stop` cut it short.
  bool stopped = false;
};

/// The model must outlive the runtime. From the first run or step on, only `restructure` changes
/// its structure. Worker threads exist only during a run, so between runs the caller may read and
/// change any model.
class Runtime {
 public:
  explicit Runtime(Coupled& top, Options options = {});
  Runtime(const Runtime&) = delete;
  Runtime(Runtime&&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  Runtime& operator=(Runtime&&) = delete;
  /// Stops a run in the background, asks the activities to stop, and waits for both.
  ~Runtime();

  // Before the first run.

  /// Calls `observer(time, value)` for each value that leaves `port`, on the thread that runs
  /// the model: the caller's, or the one in the background. In a cluster every rank adds it, and it
  /// is called on `rank`, modulo their number.
  template <class T, std::invocable<Time, const T&> Observer>
  void observe(const Output<T>& port, Observer observer, unsigned rank = 0) {
    // Shared, since std::function would refuse an observer that cannot be copied.
    tap(port, rank,
        [call = std::make_shared<Observer>(std::move(observer))](Time time,
                                                                 const detail::Envelope& envelope) {
          std::invoke(*call, time, detail::value_of<T>(envelope));
        });
  }

  /// Calls `observer` for each job, on that same thread. Each worker's jobs come in order, in
  /// batches. In logical mode a job takes no time.
  void observe_jobs(std::function<void(const JobRecord&)> observer);

  /// Calls `observer` for each transition, in the same way. A logical run then takes one worker,
  /// so that they come in order of time.
  void observe_transitions(std::function<void(const TransitionRecord&)> observer);

  /// Keeps jobs and messages for `write_trace`.
  void trace(const TraceOptions& options = {});

  /// The model as it would now be flattened and placed. Outside logical mode the placement goes by
  /// the first states, so this may call the models' `start()` in place of the first run.
  [[nodiscard]] Structure structure() const;

  /// Delivers `value` in the first step of `time`, after any that models send. The port may be a
  /// coupled model's.
  template <class T>
  void script(const Input<T>& port, Time time, std::type_identity_t<T> value) {
    add_input(port, time, detail::pack(std::move(value)));
  }

  /// A handle for sending to the port, which may be a coupled model's, during and between runs.
  /// In a cluster every rank makes it, and any may send on it. Those that will not should close it.
  template <class T>
  [[nodiscard]] Inlet<T> inlet(const Input<T>& port, const InletOptions& options = {}) {
    return Inlet<T>{open_inlet(port, options)};
  }

  /// Keeps what `recording` needs, in `realtime` and `predict` mode. Past `max_bytes` on one worker
  /// the run fails.
  void record(std::size_t max_bytes = std::size_t{1} << 30U);

  /// Makes the runs repeat a recording of the same model, flat out. Its seed and anchor replace the
  /// options', and inlets are closed. It takes one process, though the recording be of a cluster.
  /// A model that departs from it fails the run.
  void replay(const Recording& recording);

  /// Keeps what `checkpoint` needs. The first run then throws `SetupError`, before any event, if a
  /// model or a message could not be saved.
  void allow_checkpoints();

  /// Puts the models, which must be built as they were, in their saved states. The runs go on from
  /// the checkpoint's time, and leave out what is scripted before it. With a `seed` that is not the
  /// checkpoint's, the random streams start afresh. Throws `SetupError` with the cause.
  void restore(const Checkpoint& checkpoint, std::optional<std::uint64_t> seed = std::nullopt);

  // Running. Each throws `SetupError` if the model cannot be run, `RunError` if it fails, or what
  // an observer threw. A runtime whose run has failed cannot go on.

  /// Handles the events before `end`. In `predict` mode with a finite window, a job that would go
  /// after one from `end` on is left for the next run, so that a pause changes no schedule.
  Report run_until(Time end);
  /// Goes on for `span` from where the last run ended.
  Report run_for(Duration span);
  /// Goes on until no event is left and no inlet is open.
  Report run() { return run_until(infinity); }

  /// Finishes any jobs that the last run left in that way, as if no later one would come. Call it
  /// after the last run, since it changes the schedule of any that follow.
  Report drain();

  /// Starts `run_until(end)` in the background, and returns once the model has been set up.
  void launch(Time end = infinity);
  /// Waits for that run, and returns or throws what it did.
  Report wait();

  /// Handles the events before `end` on the calling thread, with no others. In `realtime` mode it
  /// handles only what the clock has reached and never waits; the clock runs on between steps.
  Step step_until(Time end);
  /// Handles the next instant, or in `realtime` mode all that is due.
  Step step();

  // Safe in any thread.

  /// Ends the run in progress, or else the next one, which can then be resumed. Safe in a signal
  /// handler too. In logical mode, models that are joined only by delays may stop at different
  /// times: see `Options::ordered_transitions`.
  void stop() noexcept;
  [[nodiscard]] bool running() const noexcept;
  /// Roughly how far the model has come.
  [[nodiscard]] Time progress() const noexcept;

  // Between runs, and after one that failed.

  /// What the last run or step returned or would have.
  [[nodiscard]] Report report() const;
  /// Of all the runs since the last `restructure`. In a cluster every rank calls it, and gets that
  /// of the whole model.
  [[nodiscard]] Recording recording() const;
  /// For Perfetto, with a track for each worker and an arrow for each message. Returns the model
  /// time at which the trace was full, or `infinity`. In a cluster every rank calls it, and rank 0
  /// writes the trace of all.
  Time write_trace(std::ostream& out) const;

  // Between runs, and not in a cluster. Both carry the jobs that are ready. After a stop in logical
  // mode, they first run every model up to the one that is furthest ahead. Both throw `SetupError`
  // while an activity is at work on the real clock.

  /// `attach` may add what the application must know to go on. Throws `Error` if a model fails to
  /// save itself.
  [[nodiscard]] Checkpoint checkpoint(const std::function<void(Archive&)>& attach = {});

  /// Calls `change`, which may change the model's structure and do all that comes before a first
  /// run. The models that stay keep their states and their messages, and new ones start now. The
  /// counts, chains and statistics go on, and the profile, the trace and the recording begin anew.
  void restructure(const std::function<void()>& change);

 private:
  friend class Gateway;

  struct Parts;

  void tap(const OutputPort& port, unsigned rank,
           std::function<void(Time, const detail::Envelope&)> call);
  [[nodiscard]] bool is_rank(unsigned rank) const;
  void when_set_up(std::function<void()> call);
  void add_input(const InputPort& port, Time time, detail::AnyMessage message);
  std::shared_ptr<detail::InletQueue> open_inlet(const InputPort& port,
                                                 const InletOptions& options);

  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus
