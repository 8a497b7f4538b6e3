// A real computation that runs beside its model, and whose result comes back as an input.
#pragma once

#include <concepts>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <tactus/atomic.hpp>
#include <tactus/codec.hpp>
#include <type_traits>
#include <utility>
#include <variant>

namespace tactus {

namespace detail {
class Activities;
class ModelClock;
}  // namespace detail

/// Both are model time, from the activity's start.
struct ActivityTerms {
  /// How long it takes in `logical` and `predict` mode.
  Duration takes{};
  /// If it has not ended by then it is asked to stop, and the model is told that it is overdue.
  Duration deadline = infinity;
};

/// What an activity's work is given.
class ActivityContext {
 public:
  /// The runtime makes them, and so can a test of the work. Without a `speed` there is no real
  /// clock.
  ActivityContext(std::stop_token stop, std::optional<double> speed);

  /// A stop is requested when the activity is cancelled or overdue, or its runtime is destroyed.
  [[nodiscard]] const std::stop_token& stop_token() const { return stop_; }
  [[nodiscard]] bool stop_requested() const { return stop_.stop_requested(); }

  /// Waits until that much model time has passed since the work began, which off the real clock is
  /// at once. Model time stands still between runs. False if a stop was requested.
  [[nodiscard]] bool wait_until(Duration elapsed) const {
    std::mutex mutex;
    std::unique_lock lock{mutex};
    while (!stop_requested()) {
      const auto moment = next_look(elapsed);
      if (!moment) return true;
      std::condition_variable_any{}.wait_until(lock, stop_, *moment, [] { return false; });
    }
    return false;
  }

 private:
  friend class detail::Activities;

  ActivityContext(std::stop_token stop, double speed, const detail::ModelClock& clock);

  /// The earliest that the time can have passed, or nothing once it has.
  [[nodiscard]] std::optional<std::chrono::steady_clock::time_point> next_look(
      Duration elapsed) const;

  std::stop_token stop_;
  std::optional<double> speed_;
  const detail::ModelClock* clock_ = nullptr;
  Duration began_;  // On that clock, or else on the wall clock.
};

/// How an activity ended.
enum class Ending : std::uint8_t {
  done,
  failed,  ///< Its work threw.
  overdue
};

/// What comes back from an activity.
template <class T>
class ActivityResult {
 public:
  /// That of an overdue activity.
  ActivityResult() = default;
  explicit ActivityResult(T value) : value_{std::move(value)} {}

  [[nodiscard]] static ActivityResult failure(const std::exception_ptr& error) {
    ActivityResult result;
    result.error_ = error;
    return result;
  }

  [[nodiscard]] Ending ending() const {
    if (value_) return Ending::done;
    return error_ ? Ending::failed : Ending::overdue;
  }

  /// Throws what the activity threw, or `Error` if it was overdue.
  [[nodiscard]] const T& value() const {
    if (error_) std::rethrow_exception(error_);
    if (!value_) throw Error{"the activity was overdue, and has no value"};
    return *value_;
  }

 private:
  std::optional<T> value_;
  std::exception_ptr error_;
};

/// An exception comes back as an `Error` with the same message.
template <Encodable T>
  requires(!detail::Plain<ActivityResult<T>>)
struct Codec<ActivityResult<T>> {
  static void encode(const ActivityResult<T>& result, std::string& bytes) {
    if (result.ending() == Ending::overdue) return;
    if (result.ending() == Ending::done) return Codec<T>::encode(result.value(), bytes += '=');
    try {
      std::ignore = result.value();
    } catch (const std::exception& error) {
      (bytes += '!') += error.what();
    } catch (...) {
      bytes += "!something unknown was thrown";
    }
  }

  static ActivityResult<T> decode(std::string_view bytes) {
    if (bytes.empty()) return {};
    if (bytes.front() == '=') return ActivityResult<T>{Codec<T>::decode(bytes.substr(1))};
    return ActivityResult<T>::failure(std::make_exception_ptr(Error{std::string{bytes.substr(1)}}));
  }
};

namespace detail {

/// An activity of any type.
class ActivityPort : public InputPort {
 public:
  /// Asks the running activity to stop, if there is one. No result comes of it.
  void cancel();

 protected:
  using Work = std::function<std::pair<Ending, AnyMessage>(const ActivityContext&)>;
  /// Makes a result that no work gave: that of stand-in work, or of an overdue activity.
  using Blank = AnyMessage (*)(Ending);

  /// Stop callbacks are called from code that is compiled with the application, or its
  /// ThreadSanitizer would not see what orders them.
  using Interrupt = void (*)(std::stop_source&);

  ActivityPort(Atomic* owner, std::string name, const Coder* coder, Blank blank,
               Interrupt interrupt);

  /// No work is stand-in work.
  void launch(const ActivityTerms& terms, Work work);
  [[nodiscard]] const Envelope& arrival() const { return *first(); }

 private:
  friend class Activities;

  Blank blank_;
  Interrupt interrupt_;
  Activities* service_ = nullptr;
  std::uint32_t slot_ = 0;
};

}  // namespace detail

/// A member of an atomic model, which runs one computation at a time. `start` and `cancel` are for
/// the model's own `start()` and transitions.
template <std::copy_constructible T = std::monostate>
class Activity final : public detail::ActivityPort {
 public:
  Activity(Atomic* owner, std::string name)
      : ActivityPort{owner, std::move(name), detail::coder_of<ActivityResult<T>>(), blank,
                     [](std::stop_source& source) { source.request_stop(); }} {}

  /// Cancels the running one, and calls `work(context)` on another thread when the transition
  /// has ended. It runs beside the model, so it should capture by value.
  template <std::invocable<const ActivityContext&> Callable>
  void start(const ActivityTerms& terms, Callable work) {
    // Shared, since std::function would refuse work that cannot be copied.
    launch(terms,
           [call = std::make_shared<Callable>(std::move(work))](const ActivityContext& context) {
             const ActivityResult<T> result = attempt(*call, context);
             return std::pair{result.ending(), detail::pack(result)};
           });
  }

  /// The same with stand-in work, which burns `terms.takes` of CPU time in `realtime` mode.
  void start(const ActivityTerms& terms)
    requires std::same_as<T, std::monostate>
  {
    launch(terms, {});
  }

  /// During the external or confluent transition that it arrives in. At any other time, null.
  [[nodiscard]] const ActivityResult<T>* result() const {
    return empty() ? nullptr : &detail::value_of<ActivityResult<T>>(arrival());
  }

 private:
  template <class Callable>
  static ActivityResult<T> attempt(Callable& work, const ActivityContext& context) {
    try {
      if constexpr (std::is_void_v<decltype(work(context))>) {
        static_assert(std::same_as<T, std::monostate>, "the work must return the activity's type");
        work(context);
        return ActivityResult<T>{T{}};
      } else {
        return ActivityResult<T>{work(context)};
      }
    } catch (...) {
      return ActivityResult<T>::failure(std::current_exception());
    }
  }

  static detail::AnyMessage blank([[maybe_unused]] Ending ending) {
    if constexpr (std::same_as<T, std::monostate>) {
      if (ending == Ending::done) return detail::pack(ActivityResult<T>{T{}});
    }
    return detail::pack(ActivityResult<T>{});
  }
};

}  // namespace tactus
