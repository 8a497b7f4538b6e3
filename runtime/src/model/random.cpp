// Seeding, and the distributions that every standard library must agree on.
#include <cmath>
#include <tactus/random.hpp>

#include "model/mix.hpp"

namespace tactus {

Random::Random(std::uint64_t seed) {
  for (result_type& word : state_) word = seed = detail::mix(seed);
}

std::uint64_t child_seed(std::uint64_t parent_seed, std::string_view name) {
  std::uint64_t seed = detail::mix(~parent_seed);
  for (const char message : name) seed = detail::mix(seed ^ static_cast<unsigned char>(message));
  return seed;
}

// Lemire, "Fast Random Integer Generation in an Interval".
std::uint64_t Random::below(std::uint64_t bound) {
  __extension__ using Wide = unsigned __int128;
  for (;;) {
    const Wide product = Wide{(*this)()} * bound;
    const auto low = static_cast<std::uint64_t>(product);
    if (low >= bound || low >= -bound % bound) return static_cast<std::uint64_t>(product >> 64U);
  }
}

double Random::exponential(double mean) { return -mean * std::log(1.0 - uniform()); }

std::int64_t Random::geometric(double probability) {
  constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();
  if (probability >= 1.0) return 0;
  if (probability <= 0.0) return never;
  const double failures = std::log(1.0 - uniform()) / std::log1p(-probability);
  return failures < 0x1p63 ? static_cast<std::int64_t>(failures) : never;
}

}  // namespace tactus
