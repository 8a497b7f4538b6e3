// Model time: whole nanoseconds in 64 bits, with an infinity that arithmetic saturates to.
#pragma once

#include <chrono>
#include <compare>
#include <concepts>
#include <cstdint>
#include <iosfwd>
#include <limits>
#include <ratio>
#include <string>
#include <string_view>
#include <utility>

namespace tactus {
namespace detail {

inline constexpr std::int64_t longest_ns = std::numeric_limits<std::int64_t>::max();

constexpr std::int64_t extreme(bool positive) { return positive ? longest_ns : -longest_ns; }

constexpr std::int64_t multiply(std::int64_t ns, std::integral auto factor) {
  std::int64_t product = 0;
  if (!__builtin_mul_overflow(ns, factor, &product)) return product;
  return extreme((ns < 0) == std::cmp_less(factor, 0));
}

[[noreturn]] void refuse_not_a_number();

/// To the nearest, and halves away from zero.
constexpr std::int64_t round_to_ns(long double ns) {
  if (__builtin_isnan(ns) != 0) refuse_not_a_number();
  const long double rounded = ns < 0 ? ns - 0.5L : ns + 0.5L;
  if (rounded > -0x1p63L && rounded < 0x1p63L) return static_cast<std::int64_t>(rounded);
  return extreme(ns > 0);
}

}  // namespace detail

/// A span of time. Any integer `std::chrono` duration of a nanosecond or coarser converts to it.
/// Whatever is made from a real number is rounded to the nearest nanosecond and saturates, and a
/// NaN throws `Error`.
class Duration {
 public:
  constexpr Duration() = default;

  template <std::integral Rep, class Period>
    requires(std::ratio_divide<Period, std::nano>::den == 1)
  constexpr Duration(std::chrono::duration<Rep, Period> span)  // NOLINT(*-explicit-*): after(1ms)
      : ns_{detail::multiply(std::ratio_divide<Period, std::nano>::num, span.count())} {}

  template <std::floating_point Rep, class Period>
  constexpr Duration(std::chrono::duration<Rep, Period> span)  // NOLINT(*-explicit-*): after(2.5ms)
      : ns_{detail::round_to_ns(std::chrono::duration<long double, std::nano>{span}.count())} {}

  [[nodiscard]] static constexpr Duration from_seconds(double seconds) {
    return std::chrono::duration<double>{seconds};
  }
  [[nodiscard]] static constexpr Duration from_ns(std::int64_t ns) {
    return std::chrono::nanoseconds{ns};
  }

  /// In nanoseconds.
  [[nodiscard]] constexpr std::int64_t count() const { return ns_; }
  [[nodiscard]] constexpr double seconds() const { return static_cast<double>(ns_) / 1e9; }
  [[nodiscard]] constexpr std::chrono::nanoseconds chrono() const {
    return std::chrono::nanoseconds{ns_};
  }
  [[nodiscard]] constexpr bool is_infinite() const { return ns_ == detail::longest_ns; }

  friend constexpr auto operator<=>(Duration, Duration) = default;

  friend constexpr Duration operator+(Duration a, Duration b) {
    std::int64_t sum = 0;
    if (a.is_infinite() || b.is_infinite()) return from_ns(detail::longest_ns);
    return from_ns(__builtin_add_overflow(a.ns_, b.ns_, &sum) ? detail::extreme(a.ns_ > 0) : sum);
  }
  friend constexpr Duration operator-(Duration a, Duration b) {
    std::int64_t rest = 0;
    if (a.is_infinite()) return a;
    return from_ns(__builtin_sub_overflow(a.ns_, b.ns_, &rest) ? detail::extreme(b.ns_ < 0) : rest);
  }
  friend constexpr Duration operator*(Duration span, std::integral auto factor) {
    return from_ns(detail::multiply(span.ns_, factor));
  }
  friend constexpr Duration operator*(std::integral auto factor, Duration span) {
    return span * factor;
  }
  friend constexpr Duration operator/(Duration span, std::integral auto divisor) {
    return span.is_infinite() ? span : from_ns(span.ns_ / static_cast<std::int64_t>(divisor));
  }
  friend constexpr Duration operator*(Duration span, std::floating_point auto factor) {
    if (span.is_infinite() && factor > 0) return span;
    return from_ns(detail::round_to_ns(static_cast<long double>(span.ns_) * factor));
  }
  friend constexpr Duration operator*(std::floating_point auto factor, Duration span) {
    return span * factor;
  }
  friend constexpr Duration operator/(Duration span, std::floating_point auto divisor) {
    if (span.is_infinite() && divisor > 0) return span;
    return from_ns(detail::round_to_ns(static_cast<long double>(span.ns_) / divisor));
  }
  friend constexpr std::int64_t operator/(Duration a, Duration b) { return a.ns_ / b.ns_; }
  friend constexpr Duration operator%(Duration a, Duration b) { return from_ns(a.ns_ % b.ns_); }

  constexpr Duration& operator+=(Duration other) { return *this = *this + other; }
  constexpr Duration& operator-=(Duration other) { return *this = *this - other; }

 private:
  std::int64_t ns_ = 0;
};

/// An instant, as the span since the start of the model's first run.
using Time = Duration;

inline constexpr Duration infinity = std::chrono::nanoseconds::max();

/// Exact, in the largest unit that the span fills: "1.5ms", "0s", "inf".
[[nodiscard]] std::string to_string(Duration span);

/// Reads "250us", "1.5 ms" or "inf". The units are ns, us (or µs), ms and s.
/// Throws `SetupError` for a missing unit, a fraction of a nanosecond or an overflow.
[[nodiscard]] Duration parse_duration(std::string_view text);

std::ostream& operator<<(std::ostream& out, Duration span);

}  // namespace tactus
