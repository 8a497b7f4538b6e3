// Cells, numbers and users' text.
#include "text/csv.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "support/support.hpp"
#include "text/printable.hpp"

namespace tactus::test {
namespace {

TEST(Csv, ANumberIsReadInAnyFormatThatHasOneMeaning) {
  for (const char* cell : {"1250000", "+1250000", "1250000.00", "1.25E+06", "1.25e6", "125e4",
                           "1,250,000", "1,250,000.00", "1.250.000", "1 250 000", "12500000E-1"})
    EXPECT_EQ(text::whole_number(cell, ','), 1'250'000) << cell;
  for (const char* cell : {"1,25E+06", "1250000,0", "1.250.000,00", "1250000.000"})
    EXPECT_EQ(text::whole_number(cell, ';'), 1'250'000) << cell;
  EXPECT_EQ(text::whole_number("0.00E+00", ','), 0);
  EXPECT_EQ(text::whole_number("-1.0", ','), -1);
  EXPECT_EQ(text::whole_number("6,000", ','), 6000);
  for (const char* cell : {"", ".", "e5", "1e", "1.5", "1.25E+01", "6.000", "6,000", "1e19", "1e-1",
                           "1,25,000", "1.2.3", "--1", "1e999999999999", "0x10", "inf"})
    EXPECT_EQ(text::whole_number(cell, ';'), std::nullopt) << cell;
}

RC_GTEST_PROP(Csv, AWholeNumberIsReadBackFromEachFormat, (std::uint32_t number)) {
  const auto real = static_cast<double>(number);
  for (const std::string& cell : {fmt::format("{:.18e}", real), fmt::format("{:.2f}", real),
                                  fmt::format("{}", fmt::group_digits(number))})
    RC_ASSERT(text::whole_number(cell, ',') == std::optional<std::int64_t>{number});
}

TEST(Csv, AQuotedCellMayHoldSeparatorsAndQuotes) {
  std::vector<std::string_view> cells;
  EXPECT_TRUE(text::split_row(R"(1, "a,""b"",c" ,5" disk,)", ',', cells));
  EXPECT_THAT(cells, ElementsAre("1", R"(a,""b"",c)", R"(5" disk)", ""));
  EXPECT_FALSE(text::split_row(R"(1,"goes "" on)", ',', cells));
  EXPECT_EQ(text::separator_of(R"("a,b,c,d";e;f;g;h)"), ';');
}

TEST(Printable, EscapesWhatATerminalWouldObeyAndNothingElse) {
  EXPECT_EQ(text::printable("a\x1b[31m\n\x7f\u009b\x9b\xc0\x9b"),
            R"(a\u001b[31m\u000a\u007f\u009b\x9b\xc0\x9b)");
  EXPECT_EQ(text::printable("\u00b5s \u6a21 \U0001f600 \\"), "\u00b5s \u6a21 \U0001f600 \\");
}

}  // namespace
}  // namespace tactus::test
