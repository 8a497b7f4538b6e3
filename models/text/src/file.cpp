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
#include <utility>

namespace tactus::text {
namespace {

using namespace std::string_view_literals;

/// Null for UTF-8 and the encodings that agree with it on ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32";
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return "UTF-16";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

}  // namespace

/// Decodes a file block by block.
class TextStream {
 public:
  explicit TextStream(const std::filesystem::path& path)
      : name_{path.string()}, file_{std::fopen(path.c_str(), "rb"), std::fclose} {
    if (!file_) refuse_to_read();
  }

  [[noreturn]] void refuse(std::string_view cause, std::size_t line = 0) const {
    throw SetupError{line > 0 ? fmt::format("{}:{}: {}", name_, line, cause)
                              : fmt::format("{}: {}", name_, cause)};
  }

  [[nodiscard]] std::size_t bytes_read() const { return bytes_read_; }

  /// Appends some more. False at the end.
  bool read(std::string& text) {
    std::array<char, 16384> block{};
    const std::size_t size =
        std::feof(file_.get()) == 0 ? std::fread(block.data(), 1, block.size(), file_.get()) : 0;
    if (std::ferror(file_.get()) != 0) refuse_to_read();
    raw_.append(block.data(), size);
    const bool is_first = std::exchange(bytes_read_, bytes_read_ + size) == 0;
    if (is_first) choose_encoding();

    const std::string decoded = converter_ ? convert(size == 0) : std::exchange(raw_, {});
    if (decoded.find('\0') != std::string::npos) refuse("it is not a text file");
    std::string_view rest = decoded;
    while (is_first && rest.starts_with("\ufeff")) rest.remove_prefix("\ufeff"sv.size());
    for (const char byte : rest) {
      if (std::exchange(last_, byte) != '\r' || byte != '\n') text += byte == '\r' ? '\n' : byte;
    }
    return size > 0;
  }

 private:
  [[noreturn]] void refuse_to_read() const {
    refuse("cannot be read: " + std::generic_category().message(errno));
  }

  void choose_encoding() {
    encoding_ = wide_encoding(raw_);
    if (encoding_ == nullptr) return;
    iconv_t converter = iconv_open("UTF-8", encoding_);
    if (std::bit_cast<std::intptr_t>(converter) == -1)
      refuse(fmt::format("this system cannot read {}; save it as UTF-8", encoding_));
    converter_.reset(converter);
  }

  /// Keeps a character that the block cut in two for the next.
  std::string convert(bool is_last) {
    std::string text(2 * raw_.size(), '\0');
    char* in = raw_.data();
    char* out = text.data();
    std::size_t in_left = raw_.size();
    std::size_t out_left = text.size();
    iconv(converter_.get(), &in, &in_left, &out, &out_left);
    if (in_left != 0 && (is_last || errno != EINVAL))
      refuse(fmt::format("it starts as {}, but byte {} is not", encoding_, bytes_read_ - in_left));
    raw_.erase(0, raw_.size() - in_left);
    text.resize(text.size() - out_left);
    return text;
  }

  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> converter_{nullptr,
                                                                               iconv_close};
  const char* encoding_ = nullptr;
  std::string raw_;
  std::size_t bytes_read_ = 0;
  char last_ = 0;
};

std::string read_file(const std::filesystem::path& path) {
  std::string text;
  for (TextStream stream{path}; stream.read(text);) {
    if (stream.bytes_read() > max_file_bytes)
      stream.refuse(fmt::format("it is larger than the limit of {} MiB", max_file_bytes >> 20U));
  }
  return text;
}

LineReader::LineReader(const std::filesystem::path& path)
    : stream_{std::make_unique<TextStream>(path)} {}

LineReader::~LineReader() = default;

std::optional<std::string_view> LineReader::next() {
  std::size_t end = text_.find('\n', start_);
  for (bool has_more = true; end == std::string::npos && has_more; end = text_.find('\n')) {
    text_.erase(0, std::exchange(start_, 0));
    if (text_.size() > max_line_bytes)
      stream_->refuse(fmt::format("the line is longer than {} bytes", max_line_bytes), number_ + 1);
    has_more = stream_->read(text_);
  }
  if (start_ == text_.size()) return std::nullopt;
  ++number_;
  has_ended_line_ = end != std::string::npos;
  const std::string_view line = std::string_view{text_}.substr(start_, end - start_);
  start_ = std::min(start_ + line.size() + 1, text_.size());
  return line;
}

}  // namespace tactus::text
