// Values as bytes, between ranks that run the same program on the same kind of machine.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <tactus/codec.hpp>
#include <vector>

namespace tactus::detail {

class Packer {
 public:
  template <Plain T>
  void put(const T& value) {
    append_bytes(value, bytes_);
  }

  template <Plain T>
  void put_all(std::span<const T> values) {
    put(values.size());
    bytes_.append(static_cast<const char*>(static_cast<const void*>(values.data())),
                  values.size_bytes());
  }
  template <Plain T>
  void put(const std::vector<T>& values) {
    put_all(std::span{values});
  }
  void put(const std::string& text) { put_all(std::span{text}); }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }
  void clear() { bytes_.clear(); }

 private:
  std::string bytes_;
};

class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_{bytes} {}

  [[nodiscard]] bool empty() const { return rest_.empty(); }

  template <Plain T>
  [[nodiscard]] T take() {
    return from_bytes<T>(take_bytes(sizeof(T)));
  }
  [[nodiscard]] std::string_view take_text() { return take_bytes(take<std::size_t>()); }

  template <Plain T>
  void take(T& value) {
    value = take<T>();
  }
  template <Plain T>
  void take(std::vector<T>& values) {
    const std::string_view bytes = take_bytes(take<std::size_t>() * sizeof(T));
    values.resize(bytes.size() / sizeof(T));
    if (!bytes.empty()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
  }
  void take(std::string& text) { text = take_text(); }

 private:
  std::string_view take_bytes(std::size_t count) {
    if (count > rest_.size())
      throw Error{"a message from another rank was cut short; do all ranks run the same program?"};
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  std::string_view rest_;
};

}  // namespace tactus::detail
