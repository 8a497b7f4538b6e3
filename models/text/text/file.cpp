// The one place where encodings and line ends are dealt with.
#include "text/file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>
#include <tactus/error.hpp>

namespace tactus::text {
namespace {

using namespace std::string_view_literals;

[[noreturn]] void refuse(const std::filesystem::path& path, std::string_view cause) {
  throw SetupError{fmt::format("{}: {}", path.string(), cause)};
}

std::string read_bytes(const std::filesystem::path& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "rb"),
                                                             std::fclose};
  std::string bytes;
  std::array<char, 4096> block{};
  while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (bytes.size() > max_file_bytes) {
      refuse(path, fmt::format("it is larger than the limit of {} MiB", max_file_bytes >> 20U));
    }
  }
  if (!file || std::ferror(file.get()) != 0) {
    refuse(path, "cannot be read: " + std::generic_category().message(errno));
  }
  return bytes;
}

/// Null for UTF-8 and the encodings that agree with it on ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32";
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return "UTF-16";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string to_utf8(const std::filesystem::path& path, std::string bytes, const char* encoding) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (std::bit_cast<std::intptr_t>(converter) == -1) {
    refuse(path, fmt::format("this system cannot read {}; save it as UTF-8", encoding));
  }
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) {
    refuse(path,
           fmt::format("it starts as {}, but byte {} is not", encoding, bytes.size() - in_left));
  }
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::string read_file(const std::filesystem::path& path) {
  std::string raw = read_bytes(path);
  if (const char* encoding = wide_encoding(raw)) raw = to_utf8(path, std::move(raw), encoding);
  if (raw.find('\0') != std::string::npos) refuse(path, "it is not a text file");

  std::string_view rest = raw;
  while (rest.starts_with("\ufeff")) rest.remove_prefix("\ufeff"sv.size());
  std::string text;
  text.reserve(rest.size());
  for (; !rest.empty(); rest.remove_prefix(1)) {
    if (!rest.starts_with("\r\n")) text += rest.front() == '\r' ? '\n' : rest.front();
  }
  return text;
}

}  // namespace tactus::text
