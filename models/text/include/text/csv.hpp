// Cells and numbers, as spreadsheets write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace tactus::text {

/// Without the blanks and the quotes around it.
[[nodiscard]] std::string_view trimmed(std::string_view cell);

/// The comma, the semicolon or the tab, whichever the line has most of outside quotes.
[[nodiscard]] char separator_of(std::string_view line);

/// Replaces `cells` with those of the row, trimmed. False if it ends inside a quoted cell, which
/// then goes on in the next line.
[[nodiscard]] bool split_row(std::string_view row, char separator,
                             std::vector<std::string_view>& cells);

/// Reads 1000000, 1000000.00, 1.00E+06 and 1,000,000. Beside any `separator` but the comma, that
/// may be a decimal mark too. Nothing for a fraction, or for what could be read in two ways,
/// as 6.000.
[[nodiscard]] std::optional<std::int64_t> whole_number(std::string_view cell, char separator);

}  // namespace tactus::text
