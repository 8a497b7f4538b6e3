// Text files, however they were saved.
#include "text/file.hpp"

#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using namespace std::string_view_literals;

TEST(TextFile, ReadsTheSameInEveryEncodingAndLineEnding) {
  const Scratch files;
  for (const std::string_view bytes :
       {"a\n\xc2\xb5"sv, "\xef\xbb\xbf\x61\r\n\xc2\xb5"sv, "a\r\xc2\xb5"sv,
        "\xff\xfe\x61\0\r\0\n\0\xb5\0"sv, "\xfe\xff\0a\0\n\0\xb5"sv, "a\0\n\0\xb5\0"sv}) {
    EXPECT_EQ(text::read_file(files.write("file", bytes)), "a\n\u00b5");
  }
}

TEST(TextFile, WhatIsNotOneIsRefusedByName) {
  const Scratch files;
  const auto refusal = [](const std::filesystem::path& path) {
    return error_of([&] { return text::read_file(path); });
  };
  EXPECT_THAT(refusal(files.path("absent")), HasSubstr("absent: cannot be read: No such file"));
  EXPECT_THAT(refusal(files.path("")), HasSubstr("Is a directory"));
  EXPECT_THAT(refusal(files.write("binary", "ELF\0\0"sv)),
              HasSubstr("binary: it is not a text file"));
  EXPECT_THAT(refusal(files.write("cut", "\xff\xfe\x61\0b"sv)),
              HasSubstr("starts as UTF-16, but byte 4"));
}

}  // namespace
}  // namespace tactus::test
