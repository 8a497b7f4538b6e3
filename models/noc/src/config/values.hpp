// Reads a setting's value from text. Each throws `BadValue` with what was expected.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

class BadValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The items of a list in braces, or else the text alone. Items may hold lists and parentheses.
[[nodiscard]] std::vector<std::string_view> items_of(std::string_view text);

void parse(std::string_view text, double& value);
void parse(std::string_view text, int& value);
void parse(std::string_view text, bool& value);
/// A seed, which may be "time".
void parse(std::string_view text, std::uint64_t& value);
void parse(std::string_view text, Topology& value);
void parse(std::string_view text, Routing& value);
void parse(std::string_view text, Traffic& value);
void parse(std::string_view text, SimType& value);
void parse(std::string_view text, PriorityRule& value);
void parse(std::string_view text, BufferPolicy& value);
void parse(std::string_view text, std::filesystem::path& value);
void parse(std::string_view text, Allocation& value);
/// "prio" is none.
void parse(std::string_view text, std::optional<Allocation>& value);
void parse(std::string_view text, InjectionProcess& value);
/// One number, or several in braces.
void parse(std::string_view text, std::vector<int>& values);
/// "8", "8x4" or "{8,4}".
void parse_sides(std::string_view text, Config& config);

/// As numbers if both are numbers, and otherwise as text.
[[nodiscard]] bool same_value(std::string_view a, std::string_view b);

}  // namespace tactus::noc
