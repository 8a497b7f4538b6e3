// The kinds of type that an `Archive` tells apart. Each is known by its members, so that the
// headers of the standard containers are not needed.
#pragma once

#include <concepts>
#include <cstddef>
#include <ranges>
#include <string>
#include <tactus/codec.hpp>
#include <tactus/detail/addresses.hpp>
#include <type_traits>
#include <typeinfo>
#include <vector>

namespace tactus {

class Archive;

namespace detail {

template <class T>
concept SavesItself = requires(T& value, Archive& archive) { value.checkpoint(archive); };

template <class T>
concept SavedAsBytes = Plain<T> && !std::is_array_v<T> && !SavesItself<T> &&
                       std::derived_from<Codec<T>, PlainCodec<T>>;

template <class T>
concept StdVector = std::same_as<T, std::vector<typename T::value_type>>;

/// The program has said what there is to it, which may be more than its elements.
template <class T>
concept HasOwnCodec = std::is_move_assignable_v<T> && !std::same_as<T, std::string> &&
                      !StdVector<T> && Encodable<T> && !SavedAsBytes<T>;

template <class T>
concept Nullable = requires(T& value) {
  value.reset();
  *value;
};

template <class T>
concept Keyed = requires { typename T::key_type; };

template <class T>
concept Mapping = requires { typename T::mapped_type; };

template <class T>
concept Sorted =
    std::ranges::bidirectional_range<T> && requires(T& entries) { entries.key_comp(); };

template <class T>
concept Hashed = requires(T& entries) {
  entries.hash_function();
  entries.key_eq();
  entries.rehash(entries.bucket_count());
  entries.max_load_factor(entries.max_load_factor());
};

template <class T>
concept ForwardList = requires(T& elements) {
  elements.splice_after(elements.before_begin(), elements);
} && !Encodable<T>;

template <class T>
concept WritableRange = (std::ranges::sized_range<T> || ForwardList<T>) &&
                        (std::is_assignable_v<std::ranges::range_reference_t<T>, bool> ||
                         std::is_lvalue_reference_v<std::ranges::range_reference_t<T>>);

/// Such as a ring buffer of fixed capacity, whose bytes may hold its elements and all else.
template <class T>
concept PlainRange = WritableRange<T> && SavedAsBytes<T> && !std::is_const_v<T> &&
                     !is_std_array<T> && SavedAsBytes<std::ranges::range_value_t<T>>;

template <class T>
inline constexpr std::size_t alternatives_of = 0;
template <template <class...> class Holder, class... Alternatives>
  requires requires(Holder<Alternatives...>& value) { value.valueless_by_exception(); }
inline constexpr std::size_t alternatives_of<Holder<Alternatives...>> = sizeof...(Alternatives);

template <class T>
concept Variant = alternatives_of<T> > 0;

/// A comparator or a hasher whose state can be replaced by the one that was saved.
template <class T>
concept SavedFunction = !std::is_empty_v<T> && std::copyable<T> &&
                        (SavesItself<T> || HasOwnCodec<T> || HoldsOnlyNumbers<T>);

[[nodiscard]] bool is_of_standard_library(const std::type_info& type);

template <class Size, class Container>
std::type_identity<Container> declaring_class(Size (Container::*size)() const);

/// Whether a class can be seen to have more to it than the container that it offers.
template <class T>
bool has_more_than_elements() {
  if constexpr (requires { declaring_class(&T::size); }) {
    using Base = typename decltype(declaring_class(&T::size))::type;
    if constexpr (sizeof(Base) < sizeof(T))
      return is_of_standard_library(typeid(Base)) && !is_of_standard_library(typeid(T));
  }
  if constexpr (std::ranges::range<T> && !std::is_trivially_copyable_v<T> &&
                !std::ranges::view<T> && !is_std_array<T>) {
    if constexpr (OpenStruct<T>) {
      return !requires { std::tuple_size<T>::value; } &&
             (InitialisedBy<T, Becomes::anything, false, false> ||
              InitialisedBy<T, Becomes::anything, false, true>);
    } else if constexpr (std::ranges::contiguous_range<T>) {
      using Vector = std::vector<std::ranges::range_value_t<T>>;
      return sizeof(T) > sizeof(Vector) &&
             std::same_as<std::ranges::iterator_t<T>, typename Vector::iterator>;
    }
  }
  return false;
}

}  // namespace detail
}  // namespace tactus
