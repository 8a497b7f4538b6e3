// Reads a TOML file, within limits that toml++ does not keep.
#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <string_view>

namespace tactus::machine {

/// Both throw `SetupError` with the file and the line.
[[nodiscard]] toml::table read_toml(const std::filesystem::path& file);
[[noreturn]] void refuse_at(const toml::source_region& place, std::string_view cause);

}  // namespace tactus::machine
