// A model's random stream.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <string_view>

namespace tactus {

/// Blackman and Vigna's xoshiro256++. It works with <random>'s distributions, but their algorithms
/// differ between standard libraries, and those of the members below do not.
class Random {
 public:
  using result_type = std::uint64_t;

  explicit Random(std::uint64_t seed = 0);

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const result_type drawn = std::rotl(a + d, 23) + a;
    const result_type shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return drawn;
  }

  /// Uniform in [0, 1).
  double uniform() { return static_cast<double>((*this)() >> 11U) * 0x1p-53; }
  /// True with the given probability.
  bool chance(double probability) { return uniform() < probability; }
  /// Uniform in [0, bound), without bias. `bound` must be positive.
  std::uint64_t below(std::uint64_t bound);
  double exponential(double mean);
  /// The failures before the first success, in trials that each succeed with `probability`.
  /// It is the largest `int64_t` if there would be more, or no success.
  std::int64_t geometric(double probability);

  friend bool operator==(const Random&, const Random&) = default;

 private:
  std::array<result_type, 4> state_{};
};

/// The seed of the stream of the model `name`, from that of its parent. The top model's parent has
/// the run's seed. With it, one model that stands for many can give each the stream that it would
/// have had.
[[nodiscard]] std::uint64_t child_seed(std::uint64_t parent_seed, std::string_view name);

}  // namespace tactus
