// How a message is turned into bytes and back, for it to outlive its process or leave it.
#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <ranges>
#include <string>
#include <string_view>
#include <tactus/error.hpp>
#include <type_traits>
#include <vector>

namespace tactus {
namespace detail {

/// Its bytes are all there is to it. A pointer inside a struct cannot be seen from here.
template <class T>
concept Plain = std::is_trivially_copyable_v<T> && !std::is_pointer_v<T> && !std::ranges::view<T>;

template <Plain T>
void append_bytes(const T& value, std::string& bytes) {
  bytes.append(static_cast<const char*>(static_cast<const void*>(&value)), sizeof(T));
}

template <Plain T>
T from_bytes(std::string_view bytes) {
  std::array<char, sizeof(T)> copy{};
  if (bytes.size() != copy.size()) throw Error{"the value has the wrong size for its type"};
  bytes.copy(copy.data(), copy.size());
  return std::bit_cast<T>(copy);
}

template <class T>
struct PlainCodec {
  static void encode(const T& value, std::string& bytes) { append_bytes(value, bytes); }
  static T decode(std::string_view bytes) { return from_bytes<T>(bytes); }
};

}  // namespace detail

/// Trivially copyable types, strings and vectors of the former have one. For any other type,
/// specialise it before the first port of that type, as it is for strings below. `encode` appends
/// the value. `decode` gets just what that appended, and throws if it makes no value.
template <class T>
struct Codec {};

template <detail::Plain T>
struct Codec<T> : detail::PlainCodec<T> {};

template <>
struct Codec<std::string> {
  static void encode(const std::string& value, std::string& bytes) { bytes += value; }
  static std::string decode(std::string_view bytes) { return std::string{bytes}; }
};

template <detail::Plain T>
struct Codec<std::vector<T>> {
  static void encode(const std::vector<T>& values, std::string& bytes) {
    for (const T& value : values) detail::append_bytes(value, bytes);
  }
  static std::vector<T> decode(std::string_view bytes) {
    std::vector<T> values;
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(T))
      values.push_back(detail::from_bytes<T>(bytes.substr(at, sizeof(T))));
    return values;
  }
};

/// Whether it has a `Codec`, and so can be recorded or sent to another rank.
template <class T>
concept Encodable = requires(const T& value, std::string& bytes) {
  Codec<T>::encode(value, bytes);
  { Codec<T>::decode(std::string_view{}) } -> std::same_as<T>;
};

}  // namespace tactus
