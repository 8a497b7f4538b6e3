// A hash of things that are due, which can be moved in time without visiting them.
#pragma once

#include <cstdint>
#include <tactus/random.hpp>
#include <tactus/time.hpp>

namespace tactus::machine {

/// Each thing counts as its own random number times a base to the power of its time, modulo a
/// prime.
class Fingerprint {
 public:
  Fingerprint() = default;
  Fingerprint(std::uint64_t thing, Time due) {
    const std::uint64_t number = Random{thing}() % prime;
    if (due.is_infinite()) {
      timeless_ = number;
    } else {
      timed_ = times(number, power(static_cast<std::uint64_t>(due.count())));
    }
  }

  friend Fingerprint operator+(Fingerprint a, const Fingerprint& b) {
    a.timed_ = (a.timed_ + b.timed_) % prime;
    a.timeless_ = (a.timeless_ + b.timeless_) % prime;
    return a;
  }
  friend Fingerprint operator-(Fingerprint a, const Fingerprint& b) {
    a.timed_ = (a.timed_ + prime - b.timed_) % prime;
    a.timeless_ = (a.timeless_ + prime - b.timeless_) % prime;
    return a;
  }

  /// With all its times counted from `now`. By Fermat, the power of `prime - 1` is one.
  [[nodiscard]] std::uint64_t as_of(Time now) const {
    const std::uint64_t back = prime - 1 - (static_cast<std::uint64_t>(now.count()) % (prime - 1));
    return (times(timed_, power(back)) + timeless_) % prime;
  }

 private:
  static constexpr std::uint64_t prime = (std::uint64_t{1} << 61U) - 1;
  static constexpr std::uint64_t base = 37;  // Its powers take every value but zero.

  static std::uint64_t times(std::uint64_t a, std::uint64_t b) {
    const __uint128_t product = __uint128_t{a} * b;
    const auto sum = static_cast<std::uint64_t>((product & prime) + (product >> 61U));
    return sum >= prime ? sum - prime : sum;
  }

  static std::uint64_t power(std::uint64_t exponent) {
    std::uint64_t result = 1;
    for (std::uint64_t square = base; exponent != 0;
         exponent /= 2, square = times(square, square)) {
      if (exponent % 2 != 0) result = times(result, square);
    }
    return result;
  }

  std::uint64_t timed_ = 0;
  std::uint64_t timeless_ = 0;
};

}  // namespace tactus::machine
