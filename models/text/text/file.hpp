// Reads a text file however an editor saved it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace tactus::text {

inline constexpr std::size_t max_file_bytes = std::size_t{64} << 20U;

/// As UTF-8, with no byte-order mark and with "\n" for each line end. UTF-16 is known by its mark
/// or its zero bytes. Throws `SetupError` if the file cannot be read, is too large or is not text.
[[nodiscard]] std::string read_file(const std::filesystem::path& path);

}  // namespace tactus::text
