// The bytes of a file or a pipe, which may be compressed with bzip2.
#pragma once

#include <bzlib.h>

#include <filesystem>
#include <fstream>
#include <span>
#include <string>
#include <vector>

namespace tactus::noc {

class ByteStream {
 public:
  /// Throws `SetupError` if it cannot be opened.
  explicit ByteStream(const std::filesystem::path& file);
  ByteStream(const ByteStream&) = delete;
  ByteStream(ByteStream&&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;
  ByteStream& operator=(ByteStream&&) = delete;
  ~ByteStream();

  /// Returns how many it has read, which is fewer only at the end or at a fault.
  std::size_t read(std::span<char> bytes);
  /// Why there are no more, unless that is the proper end.
  [[nodiscard]] const std::string& fault() const { return fault_; }

 private:
  /// Returns false if there is no more.
  bool refill();
  void decompress();

  std::ifstream file_;
  std::vector<char> buffer_;
  /// Its pointers serve a plain file too.
  bz_stream stream_{};
  bool is_compressed_ = false;
  bool is_in_stream_ = false;
  std::string fault_;
};

}  // namespace tactus::noc
