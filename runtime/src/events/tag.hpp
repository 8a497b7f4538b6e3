// Superdense time: an instant, and a step of the zero-time chain at that instant.
#pragma once

#include <compare>
#include <cstdint>
#include <tactus/time.hpp>

namespace tactus::detail {

struct Tag {
  Time time;
  std::int64_t step = 0;

  friend constexpr auto operator<=>(Tag, Tag) = default;

  /// The earliest step in which anything caused by this one can be sent.
  [[nodiscard]] constexpr Tag next() const {
    return time.is_infinite() ? *this : Tag{time, step + 1};
  }

  /// Where a message sent in this step arrives.
  [[nodiscard]] constexpr Tag delayed(Duration delay) const {
    return delay == Duration{} ? *this : Tag{time + delay, 0};
  }
};

inline constexpr Tag never{infinity, 0};

}  // namespace tactus::detail
