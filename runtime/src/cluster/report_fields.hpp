// A report as bytes, for another rank.
#pragma once

#include <string>
#include <string_view>
#include <tactus/report.hpp>

namespace tactus::detail {

[[nodiscard]] std::string pack_report(const Report& report);
[[nodiscard]] Report unpack_report(std::string_view bytes);

}  // namespace tactus::detail
