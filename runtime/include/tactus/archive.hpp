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
#include <tactus/detail/archived_kinds.hpp>
#include <tactus/detail/hash_growth.hpp>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

namespace tactus {

namespace detail {
struct Access;
}  // namespace detail

/// One function serves both ways: `archive(a, b)` writes `a` and `b` when a checkpoint is saved,
/// and assigns them when it is restored. Saving changes no value. What cannot be restored exactly
/// throws `Error`, as do mistakes.
class Archive {
 public:
  [[nodiscard]] bool is_restoring() const { return is_restoring_; }

  /// Takes a type with a `Codec` or a public `checkpoint(Archive&)`, and standard containers,
  /// pairs, tuples, optionals, variants and unique pointers of such types. A span must already have
  /// its saved size, and so must a container of elements that cannot be made from nothing.
  template <class... Values>
  void operator()(Values&&... values) {  // NOLINT(*-missing-std-forward): a span may be a temporary
    (transfer(values), ...);
  }

  /// For what the constructor was given: a checkpoint that has another value is refused.
  template <std::equality_comparable T>
  void expect(std::string_view name, const T& value) {
    T saved = value;
    const bool was_comparing = std::exchange(is_comparing_, true);
    transfer(saved);
    is_comparing_ = was_comparing;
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
  /// The cause follows the name of the type.
  [[noreturn]] static void refuse(const std::type_info& type, std::string_view cause);
  [[noreturn]] static void refuse_part(const std::string& saved_type);
  static bool points_into_itself(const void* object, std::size_t size);
  void transfer_bytes(void* data, std::size_t size);
  const void* transfer_pointer(const void* pointer, const std::type_info& type);
  static void expect_size(std::size_t saved, std::size_t elements);
  [[nodiscard]] bool flag(bool value);
  /// Format 1 has only the elements of a container, and not the class of what a pointer owns.
  [[nodiscard]] bool has_only_elements() const { return format_ == 1; }

  // NOLINTBEGIN(misc-no-recursion): a type may hold others of its own kind
  template <class T>
  void transfer(T& value) {
    if constexpr (detail::SavesItself<T>) {
      value.checkpoint(*this);
    } else if constexpr (std::same_as<T, bool>) {
      const bool saved = flag(!is_restoring_ && value);
      if (is_restoring_) value = saved;
    } else if constexpr (detail::Nullable<T> || detail::Keyed<T> || detail::WritableRange<T>) {
      if (has_only_elements() || !transfer_whole(value)) transfer_contents(value);
    } else if constexpr (detail::SavedAsBytes<T>) {
      transfer_plain(value);
    } else if constexpr (Encodable<T>) {
      transfer_encoded(value);
    } else if constexpr (detail::Variant<T>) {
      transfer_variant(value);
    } else if constexpr (requires { typename T::container_type; }) {
      transfer_adaptor(value);
    } else {
      static_assert(
          requires { std::tuple_size<T>::value; },
          "give this type a public checkpoint(Archive&), or specialise tactus::Codec for it");
      std::apply([this](auto&... parts) { (*this)(parts...); }, value);
    }
  }

  template <class T>
  void transfer_plain(T& value) {
    refuse_addresses(value);
    transfer_bytes(std::addressof(value), sizeof(T));
  }

  template <class T>
  void refuse_addresses(const T& value) const {
    if constexpr (detail::Variant<T>) {
      with_alternative<T>(value.index(),
                          [&](auto at) { this->refuse_addresses(get<at()>(value)); });
    } else if constexpr (detail::HoldsAddresses<T>) {
      if (!is_restoring_ && !is_comparing_ && detail::has_an_address(value))
        refuse(typeid(T), "holds an address, which a restored run could not use; save an index");
    }
  }

  template <class T>
  void refuse_other_members() const {
    if (!is_restoring_ && !is_comparing_ && detail::has_more_than_elements<T>())
      refuse(typeid(T),
             "has members beside its elements; give it a public checkpoint(Archive&) or a Codec");
  }

  template <class T>
  void transfer_encoded(T& value) {
    std::string bytes;
    if (!is_restoring_) Codec<T>::encode(value, bytes);
    transfer(bytes);
    if (is_restoring_) value = Codec<T>::decode(bytes);
  }

  /// For a class of the program's own that looks like a container, and may be more than one.
  /// Returns false if only its contents can be saved.
  template <class T>
  bool transfer_whole(T& value) {
    if constexpr (detail::HasOwnCodec<T>) {
      transfer_encoded(value);
      return true;
    } else if constexpr (detail::PlainRange<T>) {
      const bool is_whole = flag(!is_restoring_ && is_self_contained(value));
      if (is_whole) transfer_plain(value);
      return is_whole;
    } else {
      refuse_other_members<T>();
      return false;
    }
  }

  /// Whether its elements are among its own bytes, and these can be moved to another place.
  template <class T>
  static bool is_self_contained(T& elements) {
    const void* first = std::addressof(elements);
    if constexpr (std::ranges::contiguous_range<T>) {
      first = std::ranges::data(elements);
    } else if constexpr (std::is_lvalue_reference_v<std::ranges::range_reference_t<T>>) {
      if (std::ranges::size(elements) > 0) first = std::addressof(*std::ranges::begin(elements));
    } else {
      return detail::HoldsOnlyNumbers<T>;
    }
    const void* const begin = std::addressof(elements);
    const void* const end = std::addressof(elements) + 1;
    if constexpr (detail::HoldsAddresses<T>) {
      if (detail::has_an_address(elements)) return false;
    }
    return std::ranges::less_equal{}(begin, first) && std::ranges::less{}(first, end) &&
           !points_into_itself(begin, sizeof(T));
  }

  template <class T>
  void transfer_contents(T& value) {
    if constexpr (detail::Nullable<T>) {
      transfer_nullable(value);
    } else if constexpr (!detail::Keyed<T>) {
      transfer_sequence(value);
    } else if constexpr (detail::Hashed<T>) {
      has_only_elements() ? transfer_keyed(value) : transfer_hashed(value);
    } else {
      transfer_keyed(value);
    }
  }

  template <class T>
  void transfer_sequence(T& elements) {
    using Element = std::ranges::range_value_t<T>;
    const auto size = [&] { return static_cast<std::size_t>(std::ranges::distance(elements)); };
    const std::size_t saved = count(size());
    if constexpr (std::default_initializable<Element> && requires { elements.resize(0); }) {
      // Even to the same size, it may do more: a valarray's sets every element to zero.
      if (is_restoring_) elements.resize(saved);
    }
    expect_size(saved, size());
    if constexpr (std::same_as<Element, bool>) {
      for (auto&& bit : elements) {
        const bool is_set = flag(!is_restoring_ && bit);
        if (is_restoring_) bit = is_set;
      }
    } else if constexpr (std::ranges::contiguous_range<T> && detail::SavedAsBytes<Element>) {
      if constexpr (detail::Variant<Element> || detail::HoldsAddresses<Element>) {
        for (const Element& element : elements) refuse_addresses(element);
      }
      transfer_bytes(std::ranges::data(elements), saved * sizeof(Element));
    } else {
      for (auto& element : elements) transfer(element);
    }
  }

  /// A comparator or a hasher that may refer to something stays as the constructor made it.
  template <class Function>
  void transfer_function(Function& function) {
    if constexpr (detail::SavedFunction<Function>) {
      transfer(function);
    } else if constexpr (!std::is_empty_v<Function> && requires { function == nullptr; }) {
      if (const bool is_set = !(function == nullptr); flag(is_set) && !is_set)
        refuse("it was saved with a comparator or a hasher that a container does not have here");
    }
  }

  /// Only a new container can be given other functions, or a single bucket.
  template <class T, class... Arguments>
  static void renew(T& entries, const Arguments&... arguments) {
    if constexpr (requires(T other) {
                    T(arguments..., entries.get_allocator());
                    entries.swap(other);
                  }) {
      T fresh(arguments..., entries.get_allocator());
      entries.swap(fresh);
    }
  }

  template <class T>
  static decltype(auto) key_of(const auto& entry) {
    if constexpr (detail::Mapping<T>) {
      return (entry.first);
    } else {
      return entry;
    }
  }

  template <class T>
  void transfer_keyed(T& entries) {
    const std::size_t size = count(entries.size());
    if (is_restoring_) entries.clear();
    if (!has_only_elements()) transfer_comparator(entries);
    auto entry = entries.begin();
    for (std::size_t i = 0; i < size; ++i) {
      typename T::key_type key{};
      if (!is_restoring_) key = key_of<T>(*entry);
      transfer(key);
      if (is_restoring_) expect_last(entries, key);
      if constexpr (detail::Mapping<T>) {
        if (is_restoring_)
          entry = entries.emplace_hint(entries.end(), std::move(key), typename T::mapped_type{});
        transfer(entry->second);
      } else {
        if (is_restoring_) entries.insert(entries.end(), std::move(key));
      }
      if (!is_restoring_) ++entry;
    }
    if (!has_only_elements() && entries.size() != size) refuse(typeid(T), other_order);
  }

  /// On restoring, the container must be empty.
  template <class T>
  void transfer_comparator(T& entries) {
    if constexpr (detail::Sorted<T>) {
      auto less = entries.key_comp();
      transfer_function(less);
      if constexpr (detail::SavedFunction<decltype(less)>) {
        if (is_restoring_) renew(entries, less);
      }
    }
  }

  template <class T>
  void expect_last(T& entries, const typename T::key_type& key) const {
    if constexpr (detail::Sorted<T>) {
      if (!has_only_elements() && entries.begin() != entries.end() &&
          entries.key_comp()(key, key_of<T>(*std::ranges::prev(entries.end()))))
        refuse(typeid(T), other_order);
    }
  }

  /// The order of a table, now and later, follows from its hasher, its buckets, the order in which
  /// it iterates and when it grows. The keys come first, since they are inserted in another order.
  template <class T>
  void transfer_hashed(T& entries) {
    const std::size_t size = count(entries.size());
    auto hash = entries.hash_function();
    auto equal = entries.key_eq();
    std::size_t buckets = entries.bucket_count();
    float load_factor = entries.max_load_factor();
    std::uint64_t growth_limit = detail::HashGrowth::limit(entries);
    transfer_function(hash);
    transfer_function(equal);
    (*this)(buckets, load_factor, growth_limit);

    std::vector<Key<T>> keys(size);
    auto entry = entries.begin();
    for (Key<T>& key : keys) {
      if (!is_restoring_) key.value = key_of<T>(*entry++);
      transfer(key.value);
    }
    if (is_restoring_) {
      entries.clear();
      if constexpr (std::swappable<decltype(hash)> && std::swappable<decltype(equal)>)
        renew(entries, std::size_t{0}, hash, equal);
      // So high that it does not grow while it is filled.
      entries.max_load_factor(2 * static_cast<float>(size + 16));
      if (entries.bucket_count() != buckets) entries.rehash(buckets);
      insert_in_order(entries, keys);
      if (entries.bucket_count() != buckets) refuse(typeid(T), other_order);
      entries.max_load_factor(load_factor);
      detail::HashGrowth::set_limit(entries, growth_limit);
    }
    if constexpr (detail::Mapping<T>) {
      for (auto&& each : entries) transfer(each.second);
    }
  }

  /// Wrapped, since a vector of `bool` has no references.
  template <class T>
  struct Key {
    typename T::key_type value{};
  };

  /// A new key goes to the front of its bucket, and a new bucket to the front of the table, so the
  /// last key is inserted first. Among equal keys, each goes after the one that is given as a hint.
  template <class T>
  static void insert_in_order(T& entries, const std::vector<Key<T>>& keys) {
    auto equal = entries.key_eq();
    for (std::size_t end = keys.size(); end > 0;) {
      std::size_t first = end - 1;
      while (first > 0 && equal(keys[first - 1].value, keys[first].value)) --first;
      auto hint = entries.end();
      for (std::size_t i = first; i < end; ++i) {
        typename T::key_type key{};
        key = keys[i].value;
        if constexpr (detail::Mapping<T>) {
          hint = entries.emplace_hint(hint, std::move(key), typename T::mapped_type{});
        } else {
          hint = entries.insert(hint, std::move(key));
        }
      }
      end = first;
    }
    const auto is_saved = [&equal](const auto& entry, const Key<T>& key) {
      // NaN is not equal to itself.
      return equal(key_of<T>(entry), key.value) || !equal(key.value, key.value);
    };
    if (!std::equal(entries.begin(), entries.end(), keys.begin(), keys.end(), is_saved))
      refuse(typeid(T), other_order);
  }

  template <class T>
  void transfer_adaptor(T& adaptor) {
    struct Adaptor : T {
      static auto& container_of(T& whole) { return whole.*&Adaptor::c; }
    };
    transfer(Adaptor::container_of(adaptor));
    if (has_only_elements()) return;
    refuse_other_members<T>();
    if constexpr (requires { typename T::value_compare; }) {
      struct Heap : T {
        static auto& comparator_of(T& whole) { return whole.*&Heap::comp; }
      };
      transfer_function(Heap::comparator_of(adaptor));
    }
  }

  /// Calls `visit` with the index as a constant, if the variant has such an alternative.
  template <class T, class Visit>
  static void with_alternative(std::size_t index, const Visit& visit) {
    [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      ((index == Index ? visit(std::integral_constant<std::size_t, Index>{}) : void()), ...);
    }(std::make_index_sequence<detail::alternatives_of<T>>{});
  }

  template <class T>
  void transfer_variant(T& variant) {
    std::size_t index = variant.index();
    transfer(index);
    if (index >= detail::alternatives_of<T>) refuse(typeid(T), "holds none of its alternatives");
    with_alternative<T>(index, [&]<std::size_t Index>(std::integral_constant<std::size_t, Index>) {
      using Held = std::remove_reference_t<decltype(get<Index>(variant))>;
      if constexpr (std::is_default_constructible_v<Held>) {
        if (variant.index() != Index) variant.template emplace<Index>();
      }
      if (variant.index() != Index) refuse_part(typeid(Held).name());
      this->transfer(get<Index>(variant));
    });
  }

  template <class T>
  void transfer_nullable(T& holder) {
    using Held = std::remove_reference_t<decltype(*holder)>;
    static_assert(
        !requires { holder.use_count(); }, "what is shared cannot be saved by its owners");
    if (!flag(static_cast<bool>(holder))) {
      if (is_restoring_) holder.reset();
      return;
    }
    if constexpr (std::is_polymorphic_v<Held> && !requires { holder.emplace(); }) {
      if (!has_only_elements()) transfer_class(holder, typeid(Held));
    }
    if constexpr (std::is_default_constructible_v<Held>) {
      if constexpr (requires { holder.emplace(); }) {
        if (!holder) holder.emplace();
      } else if constexpr (std::is_assignable_v<T&, std::unique_ptr<Held>>) {
        if (!holder) holder = std::make_unique<Held>();
      }
    }
    if (!holder) refuse_part(typeid(Held).name());
    transfer(*holder);
  }

  /// Leaves the holder with an object of the class that was saved, or empty if that is `base`.
  template <class T>
  void transfer_class(T& holder, const std::type_info& base) {
    const auto class_of = [](const auto& object) { return std::string{typeid(object).name()}; };
    const std::string present = holder ? class_of(*holder) : std::string{};
    std::string saved = present;
    transfer(saved);
    if (saved == present) return;
    if (saved != base.name()) refuse_part(saved);
    holder.reset();
  }
  // NOLINTEND(misc-no-recursion)

  static constexpr std::string_view other_order =
      "cannot be put back in its saved order; its comparator or hasher must be as it was, and what "
      "that refers to must be restored before it";

  bool is_restoring_ = false;
  /// Within `expect`, which checks the value that it reads and does not keep it.
  bool is_comparing_ = false;
  /// That of the checkpoint file. Only the newest is written.
  unsigned format_ = 2;
  std::string* out_ = nullptr;
  std::string_view in_;
  std::vector<std::pair<const void*, const std::type_info*>> listed_;
};

}  // namespace tactus
