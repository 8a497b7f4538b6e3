// What a model saves its state to, and restores it from.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <string>
#include <string_view>
#include <tactus/codec.hpp>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

namespace tactus {

class Archive;

namespace detail {

struct Access;

template <class T>
concept SavesItself = requires(T& value, Archive& archive) { value.checkpoint(archive); };

template <class T>
concept SavedAsBytes = Plain<T> && !SavesItself<T> && std::derived_from<Codec<T>, PlainCodec<T>>;

template <class T>
concept Nullable = requires(T& value) {
  value.reset();
  *value;
};

}  // namespace detail

/// One function serves both ways: `archive(a, b)` writes `a` and `b` when a checkpoint is saved,
/// and assigns them when it is restored. Mistakes throw `Error`.
class Archive {
 public:
  [[nodiscard]] bool is_restoring() const { return is_restoring_; }

  /// Takes a type with a `Codec` or a public `checkpoint(Archive&)`, and standard containers,
  /// pairs, tuples, optionals and unique pointers of such types. A span must already have its saved
  /// size, and so must a container of elements that cannot be made from nothing.
  template <class... Values>
  void operator()(Values&&... values) {  // NOLINT(*-missing-std-forward): a span may be a temporary
    (transfer(values), ...);
  }

  /// For what the constructor was given: a checkpoint that has another value is refused.
  template <std::equality_comparable T>
  void expect(std::string_view name, const T& value) {
    T saved = value;
    transfer(saved);
    if (!(saved == value)) refuse("it was saved with another " + std::string{name});
  }

  /// Makes an object known that is not saved itself, but may be pointed to: each `State` that the
  /// model enters, and each `Sequence` that it performs.
  template <class T>
  void list(const T& object) {
    listed_.emplace_back(&object, &typeid(T));
  }

  /// One that is null, or points to an object that has been listed.
  template <class T>
  void pointer(const T*& pointer) {
    pointer = static_cast<const T*>(transfer_pointer(pointer, typeid(T)));
  }

  /// Saves a number of elements, or returns the number that was saved.
  [[nodiscard]] std::size_t count(std::size_t elements);

 private:
  friend struct detail::Access;

  /// Without `bytes`, it only finds out whether a save would succeed.
  explicit Archive(std::string* bytes) : out_{bytes} {}
  explicit Archive(std::string_view bytes) : is_restoring_{true}, in_{bytes} {}

  [[noreturn]] static void refuse(const std::string& cause);
  void transfer_bytes(void* data, std::size_t size);
  const void* transfer_pointer(const void* pointer, const std::type_info& type);
  void expect_count(std::size_t elements);
  [[nodiscard]] bool flag(bool value);

  // NOLINTBEGIN(misc-no-recursion): a type may hold others of its own kind
  template <class T>
  void transfer(T& value) {
    if constexpr (detail::SavesItself<T>) {
      value.checkpoint(*this);
    } else if constexpr (std::same_as<T, bool>) {
      value = flag(!is_restoring_ && value);
    } else if constexpr (detail::Nullable<T>) {
      transfer_nullable(value);
    } else if constexpr (requires { typename T::key_type; }) {
      transfer_keyed(value);
    } else if constexpr (is_sequence<T>()) {
      transfer_sequence(value);
    } else if constexpr (detail::SavedAsBytes<T>) {
      transfer_bytes(std::addressof(value), sizeof(T));
    } else if constexpr (Encodable<T>) {
      std::string bytes;
      if (!is_restoring_) Codec<T>::encode(value, bytes);
      transfer(bytes);
      if (is_restoring_) value = Codec<T>::decode(bytes);
    } else if constexpr (requires { typename T::container_type; }) {
      struct Adaptor : T {
        static auto& container_of(T& adaptor) { return adaptor.*&Adaptor::c; }
      };
      transfer(Adaptor::container_of(value));
    } else {
      static_assert(
          requires { std::tuple_size<T>::value; },
          "give this type a public checkpoint(Archive&), or specialise tactus::Codec for it");
      std::apply([this](auto&... parts) { (*this)(parts...); }, value);
    }
  }

  template <class T>
  static constexpr bool is_sequence() {
    if constexpr (std::ranges::sized_range<T>) {
      return std::is_assignable_v<std::ranges::range_reference_t<T>, bool> ||
             std::is_lvalue_reference_v<std::ranges::range_reference_t<T>>;
    } else {
      return false;
    }
  }

  template <class T>
  void transfer_sequence(T& elements) {
    using Element = std::ranges::range_value_t<T>;
    if constexpr (std::default_initializable<Element> && requires { elements.resize(0); }) {
      elements.resize(count(elements.size()));
    } else {
      expect_count(std::ranges::size(elements));
    }
    if constexpr (std::same_as<Element, bool>) {
      for (auto&& bit : elements) bit = flag(bit);
    } else if constexpr (std::ranges::contiguous_range<T> && detail::SavedAsBytes<Element>) {
      transfer_bytes(std::ranges::data(elements), std::ranges::size(elements) * sizeof(Element));
    } else {
      for (auto& element : elements) transfer(element);
    }
  }

  template <class T>
  void transfer_keyed(T& entries) {
    const std::size_t size = count(entries.size());
    if (is_restoring_) entries.clear();
    auto entry = entries.begin();
    for (std::size_t i = 0; i < size; ++i) {
      typename T::key_type key{};
      if constexpr (requires { typename T::mapped_type; }) {
        if (!is_restoring_) key = entry->first;
        transfer(key);
        if (is_restoring_)
          entry = entries.emplace_hint(entries.end(), std::move(key), typename T::mapped_type{});
        transfer(entry++->second);
      } else {
        if (!is_restoring_) key = *entry++;
        transfer(key);
        if (is_restoring_) entries.insert(entries.end(), std::move(key));
      }
    }
  }

  template <class T>
  void transfer_nullable(T& holder) {
    using Held = std::remove_reference_t<decltype(*holder)>;
    static_assert(
        !requires { holder.use_count(); }, "what is shared cannot be saved by its owners");
    if (!flag(static_cast<bool>(holder))) {
      holder.reset();
      return;
    }
    if constexpr (std::is_default_constructible_v<Held>) {
      if constexpr (requires { holder.emplace(); }) {
        if (!holder) holder.emplace();
      } else {
        if (!holder) holder = std::make_unique<Held>();
      }
    }
    if (!holder) refuse("it was saved with a part that it does not have here");
    transfer(*holder);
  }
  // NOLINTEND(misc-no-recursion)

  bool is_restoring_ = false;
  /// That of the checkpoint file. Only the newest is written.
  unsigned format_ = 2;
  std::string* out_ = nullptr;
  std::string_view in_;
  std::vector<std::pair<const void*, const std::type_info*>> listed_;
};

}  // namespace tactus
