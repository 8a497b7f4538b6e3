// Runs a model.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <tactus/coupled.hpp>
#include <tactus/options.hpp>
#include <tactus/port.hpp>
#include <tactus/report.hpp>
#include <tactus/time.hpp>
#include <tuple>
#include <type_traits>
#include <utility>

namespace tactus {

/// The model must outlive the runtime. Its structure is fixed by the first run. Worker threads
/// exist only during a run, so between runs the caller may read and change the state of any model.
class Runtime {
 public:
  explicit Runtime(Coupled& top, Options options = {});
  Runtime(const Runtime&) = delete;
  Runtime(Runtime&&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  Runtime& operator=(Runtime&&) = delete;
  ~Runtime();

  /// Has `observer(time, value)` called for each value that leaves `port`, on the thread that
  /// called the run. Observers are added before the first run.
  template <class T, std::invocable<Time, const T&> Observer>
  void observe(const Output<T>& port, Observer observer) {
    // Shared, since std::function would refuse an observer that cannot be copied.
    tap(port, [call = std::make_shared<Observer>(std::move(observer))](
                  Time time, const detail::Envelope& envelope) {
      std::invoke(*call, time, detail::value_of<T>(envelope));
    });
  }

  /// Has `observer` told of each job, on the thread that called the run: each worker's in order, in
  /// batches. In logical mode a job takes no time. It is set before the first run.
  void observe_jobs(std::function<void(const JobRecord&)> observer);

  /// Has `value` arrive at an atomic model in the first step of `time`, after any that models send.
  /// Inputs are scripted before the first run.
  template <class T>
  void script(const Input<T>& port, Time time, std::type_identity_t<T> value) {
    add_input(port, time, [value = std::move(value)](detail::Route route) {
      route.address.bytes = detail::envelope_bytes<detail::Payload<T>>;
      route.address.boxed = !detail::travels_inline<T>;
      if constexpr (detail::travels_inline<T>) {
        route.write(value);
      } else {
        auto box = std::make_unique<detail::BoxOf<T>>(value);
        route.write(detail::BoxRef{box.get()});
        std::ignore = box.release();
      }
    });
  }

  /// Handles the events before `end`. Throws `SetupError` if the model cannot be run, `RunError` if
  /// it fails, or what an observer threw. A runtime whose run has failed cannot go on.
  Report run_until(Time end);
  /// Goes on for `span` from where the last run ended.
  Report run_for(Duration span);
  /// Goes on until no event is left.
  Report run() { return run_until(infinity); }

  /// Ends the run in progress, or else the next one, which can then be resumed.
  /// Safe in any thread, and in a signal handler.
  void stop() noexcept;
  /// Roughly how far the model has come. Safe in any thread.
  [[nodiscard]] Time progress() const noexcept;

 private:
  struct Parts;

  void tap(const OutputPort& port, std::function<void(Time, const detail::Envelope&)> call);

  void add_input(const InputPort& port, Time time, std::function<void(detail::Route)> write);

  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus
