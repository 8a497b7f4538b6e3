// A compressed file may be several streams one after another, as parallel compressors write them.
#include "traffic/byte_stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <string_view>
#include <system_error>
#include <tactus/error.hpp>

namespace tactus::noc {

ByteStream::ByteStream(const std::filesystem::path& file)
    : file_{file, std::ios::binary}, buffer_(std::size_t{1} << 16U) {
  if (!file_)
    throw SetupError{fmt::format("{}: {}", file.string(), std::generic_category().message(errno))};
  refill();
  is_compressed_ = std::string_view{buffer_.data(), stream_.avail_in}.starts_with("BZh");
}

ByteStream::~ByteStream() {
  if (is_in_stream_) BZ2_bzDecompressEnd(&stream_);
}

bool ByteStream::refill() {
  file_.read(buffer_.data(), std::ssize(buffer_));
  if (file_.bad()) fault_ = "it cannot be read";
  stream_.next_in = buffer_.data();
  stream_.avail_in = static_cast<unsigned>(file_.gcount());
  return stream_.avail_in > 0;
}

std::size_t ByteStream::read(std::span<char> bytes) {
  stream_.next_out = bytes.data();
  stream_.avail_out = static_cast<unsigned>(bytes.size());
  while (stream_.avail_out > 0 && fault_.empty() &&
         (stream_.avail_in > 0 || refill() || is_in_stream_)) {
    if (is_compressed_) {
      decompress();
      continue;
    }
    const unsigned count = std::min(stream_.avail_in, stream_.avail_out);
    stream_.next_out = std::copy_n(stream_.next_in, count, stream_.next_out);
    stream_.next_in += count;
    stream_.avail_in -= count;
    stream_.avail_out -= count;
  }
  return bytes.size() - stream_.avail_out;
}

void ByteStream::decompress() {
  if (!is_in_stream_ && BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc{};
  is_in_stream_ = true;
  const bool had_input = stream_.avail_in > 0;
  const int status = BZ2_bzDecompress(&stream_);
  if (status == BZ_MEM_ERROR) throw std::bad_alloc{};
  if (status == BZ_STREAM_END) {
    BZ2_bzDecompressEnd(&stream_);
    is_in_stream_ = false;
  } else if (status != BZ_OK) {
    fault_ = "its compressed data is damaged";
  } else if (!had_input && stream_.avail_out > 0) {
    fault_ = "its compressed data is cut short";
  }
}

}  // namespace tactus::noc
