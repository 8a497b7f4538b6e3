// Guesses which known name a misspelt one was meant to be.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace tactus::text {

/// "; did you mean NAME?" for the nearest of `known`, or nothing if there are none.
[[nodiscard]] std::string did_you_mean(std::string_view name,
                                       std::span<const std::string_view> known);

/// The same, but nothing unless a slip or two of the fingers would explain it.
[[nodiscard]] std::string did_you_mean_if_close(std::string_view name,
                                                std::span<const std::string_view> known);

}  // namespace tactus::text
