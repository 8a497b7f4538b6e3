// Reads a setting's value from text. Each throws `BadValue` with what was expected.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string_view>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

class BadValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

void parse(std::string_view text, double& value);
void parse(std::string_view text, int& value);
void parse(std::string_view text, bool& value);
/// A seed, which may be "time".
void parse(std::string_view text, std::uint64_t& value);
void parse(std::string_view text, Topology& value);
void parse(std::string_view text, Routing& value);
void parse(std::string_view text, Traffic& value);
void parse(std::string_view text, SimType& value);
void parse(std::string_view text, Allocation& value);

/// As numbers if both are numbers, and otherwise as text.
[[nodiscard]] bool same_value(std::string_view a, std::string_view b);

}  // namespace tactus::noc
