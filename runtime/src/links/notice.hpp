// How far the sender on a link has come.
#pragma once

#include <cstdint>

#include "events/tag.hpp"

namespace tactus::detail {

/// What the sender knew at one moment.
struct Notice {
  /// Words put on the link so far.
  std::uint64_t sent = 0;
  /// The earliest step in which it will send more, if it receives nothing.
  Tag floor;
  /// The same, whatever it receives.
  Tag bound;
  /// No message in the words from `watched_from` up to `sent` is for a time before `in_transit`.
  std::uint64_t watched_from = 0;
  Time in_transit = infinity;
};

}  // namespace tactus::detail
