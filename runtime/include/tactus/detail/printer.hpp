// Turns values and models into text for a log, where that can be done without being asked for.
#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <ostream>
#include <string_view>
#include <type_traits>

namespace tactus::detail {

using Printer = void (*)(const void* value, std::ostream& out);

/// The body of a template operator<< may not compile for a type that nobody meant to print, so none
/// must ever be chosen. No template can deduce a type from an argument in braces.
namespace printing {

/// Has the operators of `T` looked for, which the argument in braces would not.
template <class T>
struct StreamFor {
  operator std::ostream&() const { return *out; }  // NOLINT(*-explicit-*)

  std::ostream* out;
};

/// This loses to an operator for the type itself, and ties with one for a type that is made from
/// it.
struct Anything {
  template <class T>
  Anything(const T& value);  // NOLINT(*-explicit-*)
};
void operator<<(std::ostream& out, Anything value) = delete;

template <class T>
concept HasOwnOperator = requires(const T& value) { operator<<(StreamFor<T>{}, {value}); };

template <HasOwnOperator T>
void print(const T& value, std::ostream& out) {
  operator<<(StreamFor<T>{&out}, {value});
}

template <class T>
concept Number = (std::is_integral_v<T> && sizeof(T) <= sizeof(long long)) ||
                 std::same_as<T, float> || std::same_as<T, double>;

template <Number T>
void print_number(T value, std::ostream& out) {
  if constexpr (std::is_floating_point_v<T>) {
    std::array<char, 32> text{};
    out.write(text.data(),
              std::to_chars(text.data(), text.data() + text.size(), value).ptr - text.data());
  } else if constexpr (std::same_as<T, char>) {
    out << value;
  } else {
    out << +value;
  }
}

}  // namespace printing

/// Null if the type cannot be printed.
template <class T>
constexpr Printer printer_of() {
  constexpr bool is_class_or_enum = std::is_class_v<T> || std::is_enum_v<T>;
  if constexpr (printing::Number<T>) {
    return [](const void* value, std::ostream& out) {
      printing::print_number(*static_cast<const T*>(value), out);
    };
  } else if constexpr (is_class_or_enum && printing::HasOwnOperator<T>) {
    return [](const void* value, std::ostream& out) {
      printing::print(*static_cast<const T*>(value), out);
    };
  } else if constexpr (std::is_enum_v<T> && sizeof(T) <= sizeof(long long)) {
    return [](const void* value, std::ostream& out) {
      out << static_cast<long long>(*static_cast<const T*>(value));
    };
  } else if constexpr (is_class_or_enum && std::is_convertible_v<const T&, std::string_view>) {
    return [](const void* value, std::ostream& out) {
      out << std::string_view{*static_cast<const T*>(value)};
    };
  } else {
    return nullptr;
  }
}

}  // namespace tactus::detail
