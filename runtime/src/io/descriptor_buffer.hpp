// A stream's buffer that writes to a file descriptor, which std::filebuf does not give away.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <streambuf>
#include <utility>

namespace tactus::detail {

/// After one write has failed, all later ones do.
class DescriptorBuffer final : public std::streambuf {
 public:
  DescriptorBuffer() = default;
  DescriptorBuffer(const DescriptorBuffer&) = delete;
  DescriptorBuffer(DescriptorBuffer&&) = delete;
  DescriptorBuffer& operator=(const DescriptorBuffer&) = delete;
  DescriptorBuffer& operator=(DescriptorBuffer&&) = delete;
  ~DescriptorBuffer() override { close(); }

  /// For writing, and it creates the file if there is none. If that fails, `errno` has the cause.
  [[nodiscard]] bool open(const char* name, int flags) {
    descriptor_ = ::open(name, flags | O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    setp(bytes_.begin(), bytes_.end());
    return descriptor_ >= 0;
  }

  /// Drops what has not been flushed.
  void close() {
    setp(nullptr, nullptr);
    if (descriptor_ >= 0 && ::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR)
      error_ = errno;
  }

  /// Negative unless it is open.
  [[nodiscard]] int descriptor() const { return descriptor_; }
  /// The cause of the failure, or zero.
  [[nodiscard]] int error() const { return error_; }

 protected:
  int sync() override {
    for (const char* next = pbase(); error_ == 0 && next != pptr();) {
      const ssize_t written = write(descriptor_, next, static_cast<std::size_t>(pptr() - next));
      if (written > 0) {
        next += written;
      } else if (written == 0 || errno != EINTR) {
        error_ = written == 0 ? EIO : errno;
      }
    }
    setp(pbase(), epptr());
    return error_ == 0 ? 0 : -1;
  }

  int_type overflow(int_type letter) override {
    if (descriptor_ < 0) error_ = EBADF;
    if (sync() != 0) return traits_type::eof();
    if (letter != traits_type::eof()) sputc(traits_type::to_char_type(letter));
    return traits_type::not_eof(letter);
  }

  pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode) override {
    if (sync() != 0) return {-1};
    if (from == std::ios::cur) return {lseek(descriptor_, offset, SEEK_CUR)};
    return {lseek(descriptor_, offset, from == std::ios::beg ? SEEK_SET : SEEK_END)};
  }

  pos_type seekpos(pos_type position, std::ios::openmode mode) override {
    return seekoff(position, std::ios::beg, mode);
  }

 private:
  std::array<char, 8192> bytes_{};
  int descriptor_ = -1;
  int error_ = 0;
};

}  // namespace tactus::detail
