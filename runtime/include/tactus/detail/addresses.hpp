// Finds the addresses in a trivially copyable value, which would mean nothing to a restored run.
//
// C++ cannot list the members of a struct, but an aggregate can be initialised from fillers that
// convert to anything. Fillers that refuse to become addresses tell whether it has any, and those
// that become a mark tell where they are. A class with constructors shows nothing of its members.
#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstring>
#include <memory>
#include <ranges>
#include <type_traits>
#include <utility>
#include <vector>

namespace tactus::detail {

/// Not an iterator or a view that only counts.
template <class T>
concept RefersToElements =
    (std::input_iterator<T> &&
     (std::is_lvalue_reference_v<std::iter_reference_t<T>> || std::output_iterator<T, bool>)) ||
    (std::ranges::view<T> && std::is_lvalue_reference_v<std::ranges::range_reference_t<T>>);

/// `type_index`, `error_code`, `source_location` and `coroutine_handle`. They are known by their
/// members, so that their headers are not needed.
template <class T>
concept WrapsAnAddress = requires(const T& value) {
  { value.name() } -> std::same_as<const char*>;
  value.hash_code();
} || requires(const T& value) {
  value.category().message(value.value());
} || requires(const T& value) {
  { value.function_name() } -> std::same_as<const char*>;
  T::current();
} || requires(const T& value) { T::from_address(value.address()); };

template <class T>
concept IsAddress =
    std::is_pointer_v<T> || std::is_member_function_pointer_v<T> ||
    (std::is_class_v<T> && sizeof(T) >= sizeof(void*) &&
     (!std::same_as<std::unwrap_reference_t<T>, T> || RefersToElements<T> || WrapsAnAddress<T>));

template <class T>
concept OpenStruct = std::is_class_v<T> && std::is_aggregate_v<T>;

/// What the fillers for an aggregate's members agree to become.
enum class Becomes : unsigned char { anything, plain, no_address, number };

template <class T, Becomes What>
constexpr bool consists_of();

/// Its addresses are filled with a mark, and its other members with zeros.
template <class T>
T with_marked_addresses();

/// Only a constructor that takes anything accepts it.
struct Stranger {};

/// `std::optional` has a constructor that competes with a conversion to anything, so there is a
/// narrower filler for it. A constructor that takes anything is made to compete with both, since
/// its body might not compile for a filler.
template <class T, bool IsNarrow>
concept FilledBy = !IsNarrow || std::is_convertible_v<Stranger, T> ||
                   requires(const T& value) { value.has_value(); };

template <Becomes What, bool IsNarrow>
struct Filler {
  template <FilledBy<IsNarrow> T>
    requires(consists_of<T, What>())
  operator T() && {  // NOLINT(*-explicit-*): it initialises a member
    return with_marked_addresses<T>();
  }

  /// Without this, the filler would go on to the first member of an aggregate that it refuses.
  template <FilledBy<IsNarrow> T>
    requires(!consists_of<T, What>())
  operator T() && = delete;  // NOLINT(*-explicit-*)
};

template <bool... IsNarrow>
struct Fillers {};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wmissing-braces"
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

template <class T, Becomes What, bool... IsNarrow>
concept InitialisedBy = requires { T{Filler<What, IsNarrow>{}...}; };

template <class T, bool... IsNarrow>
T from_fillers(Fillers<IsNarrow...> /*members*/) {
  return T{Filler<Becomes::plain, IsNarrow>{}...};
}

#pragma GCC diagnostic pop

/// Each element of a built-in array counts as a member, so the search needs a limit.
inline constexpr std::size_t most_members = 100;

template <class T, bool... Found>
constexpr auto members_of() {
  constexpr bool is_whole = InitialisedBy<T, Becomes::plain, Found...>;
  if constexpr (sizeof...(Found) == most_members) {
    return std::conditional_t<is_whole, Fillers<Found...>, Fillers<>>{};
  } else if constexpr (InitialisedBy<T, Becomes::plain, Found..., false> || !is_whole) {
    return members_of<T, Found..., false>();
  } else if constexpr (InitialisedBy<T, Becomes::plain, Found..., true>) {
    return members_of<T, Found..., true>();
  } else {
    return Fillers<Found...>{};
  }
}

template <class T, Becomes What, bool... IsNarrow>
constexpr bool members_consist_of(Fillers<IsNarrow...> /*members*/) {
  constexpr std::size_t seen = sizeof...(IsNarrow);
  if (seen == 0) return What != Becomes::number;
  return InitialisedBy<T, What, IsNarrow...> && (What != Becomes::number || seen < most_members);
}

template <class T>
inline constexpr bool is_std_array = false;
template <class T, std::size_t Size>
inline constexpr bool is_std_array<std::array<T, Size>> = true;

template <class T, Becomes What>
constexpr bool consists_of() {
  if constexpr (What == Becomes::anything || std::is_arithmetic_v<T> || std::is_enum_v<T> ||
                sizeof(T) < sizeof(void*)) {  // NOLINT(bugprone-sizeof-expression): of any type
    return What == Becomes::anything || std::is_trivially_copyable_v<T>;
  } else if constexpr (What == Becomes::plain) {
    return std::is_trivially_copyable_v<T> && std::is_copy_constructible_v<T>;
  } else if constexpr (is_std_array<T>) {
    return consists_of<typename T::value_type, What>();
  } else if constexpr (IsAddress<T>) {
    return false;
  } else if constexpr (OpenStruct<T>) {
    // A member that is a reference takes a filler too, but prevents assignment.
    return (What != Becomes::number || std::is_copy_assignable_v<T>) &&
           members_consist_of<T, What>(members_of<T>());
  } else {
    return What != Becomes::number;
  }
}

/// Whether it can be seen to have room for an address. An atomic, which cannot be copied, cannot be
/// marked either.
template <class T>
concept HoldsAddresses = std::is_copy_constructible_v<T> && !consists_of<T, Becomes::no_address>();

/// Whether it can be seen to have none.
template <class T>
concept HoldsOnlyNumbers = std::is_trivially_copyable_v<T> && consists_of<T, Becomes::number>();

inline constexpr unsigned char address_mark = 0xA5;

template <class T>
T with_marked_addresses() {
  if constexpr (OpenStruct<T> && !IsAddress<T> && HoldsAddresses<T>) {
    return from_fillers<T>(members_of<T>());
  } else {
    std::array<unsigned char, sizeof(T)> bytes{};
    if (IsAddress<T>) bytes.fill(address_mark);
    return std::bit_cast<T>(bytes);
  }
}

/// The offsets of the words that are all marks.
std::vector<std::size_t> marked_words(const void* object, std::size_t size);

/// A null pointer is no address, and is saved exactly.
template <HoldsAddresses T>
bool has_an_address(const T& value) {
  static const std::vector<std::size_t> offsets = [] {
    const T marked = with_marked_addresses<T>();
    return marked_words(static_cast<const void*>(std::addressof(marked)), sizeof(T));
  }();
  const auto* const bytes =
      static_cast<const char*>(static_cast<const void*>(std::addressof(value)));
  const void* found = nullptr;
  for (auto at = offsets.begin(); at != offsets.end() && found == nullptr; ++at)
    std::memcpy(static_cast<void*>(&found), bytes + *at, sizeof found);
  return found != nullptr;
}

}  // namespace tactus::detail
