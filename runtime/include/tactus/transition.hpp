// One transition of an atomic model, as a log shows it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tactus/component.hpp>
#include <tactus/next.hpp>
#include <vector>

namespace tactus {

/// Numbers and strings have a text, and so do the values and models whose types have an
/// `operator<<` that is not a template. Any other text is empty.
struct TransitionRecord {
  enum class Kind : std::uint8_t { start, internal, external, confluent };

  struct Message {
    const Port* port = nullptr;
    /// Null for a script, an inlet or an activity.
    const Component* sender = nullptr;
    std::string value;
  };

  const Component* model = nullptr;
  /// In model time, and the step of that instant.
  Time time;
  std::int64_t step = 0;
  Kind kind = Kind::start;
  /// Whether the output before it was discarded or terminated.
  bool lost_output = false;
  /// Port by port, each in the order of its bag.
  std::vector<Message> inputs;
  /// What it returned, or nothing if it threw.
  std::optional<Next> next;
  /// The model afterwards.
  std::string state;
};

[[nodiscard]] std::string_view to_string(TransitionRecord::Kind kind);

}  // namespace tactus
