// Turns values and models into text for a log, where that can be done without being asked for.
#pragma once

#include <ostream>
#include <string_view>
#include <type_traits>

namespace tactus::detail {

using Printer = void (*)(const void* value, std::ostream& out);

// The body of a template operator<< may not compile for a type that nobody meant to print, so only
// one that is written for the type itself is used. It takes an `Exactly<T>`, but no `Unrelated<T>`.

template <class T>
struct Exactly {
  operator const T&() const { return *value; }  // NOLINT(*-explicit-*)

  const T* value;
};

template <class T>
struct Unrelated {};

template <class T>
concept Streamable = requires(std::ostream& out, const T& value) { out << value; };

/// Null if the type cannot be printed.
template <class T>
constexpr Printer printer_of() {
  if constexpr (std::is_arithmetic_v<T>) {
    return [](const void* value, std::ostream& out) { out << +*static_cast<const T*>(value); };
  } else if constexpr (std::is_class_v<T> && std::is_convertible_v<const T&, std::string_view>) {
    return [](const void* value, std::ostream& out) {
      out << std::string_view{*static_cast<const T*>(value)};
    };
  } else if constexpr (!std::is_pointer_v<T> && Streamable<Exactly<T>> &&
                       !Streamable<Unrelated<T>>) {
    return [](const void* value, std::ostream& out) {
      out << Exactly<T>{static_cast<const T*>(value)};
    };
  } else {
    return nullptr;
  }
}

}  // namespace tactus::detail
