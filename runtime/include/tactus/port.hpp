// Typed ports, alone and in arrays.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <tactus/component.hpp>
#include <tactus/detail/envelope.hpp>
#include <utility>

namespace tactus {

/// An input of any type.
class InputPort : public Port {
 public:
  [[nodiscard]] bool empty() const { return first_ == nullptr; }
  [[nodiscard]] std::size_t size() const { return size_; }

 protected:
  InputPort(Component* owner, std::string name) : Port{owner, std::move(name), Direction::input} {}

  [[nodiscard]] const detail::Envelope* first() const { return first_; }
  [[noreturn]] void refuse_empty() const;

 private:
  friend struct detail::Access;

  std::uint32_t size_ = 0;
  detail::Envelope* first_ = nullptr;
};

/// An output of any type.
class OutputPort : public Port {
 protected:
  OutputPort(Component* owner, std::string name)
      : Port{owner, std::move(name), Direction::output} {}

  [[nodiscard]] std::span<const detail::Route> routes() const { return {routes_, route_count_}; }

 private:
  friend struct detail::Access;

  std::uint32_t route_count_ = 0;
  const detail::Route* routes_ = nullptr;
};

/// During an external or confluent transition, a range over the bag that arrived: ordered by source
/// model, then by order of sending. At any other time it is empty.
template <std::copy_constructible T>
class Input final : public InputPort {
 public:
  class Iterator {
   public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = T;
    using difference_type = std::ptrdiff_t;
    using pointer = const T*;
    using reference = const T&;

    Iterator() = default;
    explicit Iterator(const detail::Envelope* envelope) : envelope_{envelope} {}

    const T& operator*() const { return detail::value_of<T>(*envelope_); }
    const T* operator->() const { return std::addressof(**this); }
    Iterator& operator++() {
      envelope_ = envelope_->next;
      return *this;
    }
    Iterator operator++(int) { return Iterator{std::exchange(envelope_, envelope_->next)}; }
    bool operator==(const Iterator&) const = default;

   private:
    const detail::Envelope* envelope_ = nullptr;
  };

  Input(Component* owner, std::string name) : InputPort{owner, std::move(name)} {}

  [[nodiscard]] Iterator begin() const { return Iterator{first()}; }
  [[nodiscard]] Iterator end() const { return {}; }

  /// Throws if the bag is empty.
  [[nodiscard]] const T& front() const {
    if (empty()) refuse_empty();
    return *begin();
  }
};

template <std::copy_constructible T>
class Output final : public OutputPort {
 public:
  Output(Component* owner, std::string name) : OutputPort{owner, std::move(name)} {}

  /// Call it from `output()`, any number of times. A trivially copyable value of up to 256 bytes,
  /// aligned to at most 8, allocates nothing. Any other is copied to the heap once.
  void send(const T& value) const {
    if constexpr (detail::travels_inline<T>) {
      for (const detail::Route& route : routes()) route.write(value);
    } else if (!routes().empty()) {
      const auto release = [](detail::Box* box) { box->release(); };
      const std::unique_ptr<detail::Box, decltype(release)> box{new detail::BoxOf<T>(value)};
      for (const detail::Route& route : routes()) {
        route.write(detail::BoxRef{box.get()});
        box->share();
      }
    }
  }
};

/// A fixed number of ports, named `name[0]`, `name[1]` and so on.
template <std::derived_from<Port> P>
class PortArray {
 public:
  PortArray(Component* owner, const std::string& name, std::size_t size)
      : ports_{std::allocator<P>{}.allocate(size), Free{size}} {
    for (std::size_t i = 0; i < size; ++i) {
      std::construct_at(ports_.get() + i, owner, name + '[' + std::to_string(i) + ']');
    }
  }

  [[nodiscard]] std::size_t size() const { return ports_.get_deleter().size; }
  P& operator[](std::size_t i) { return begin()[i]; }
  const P& operator[](std::size_t i) const { return begin()[i]; }
  [[nodiscard]] P* begin() { return ports_.get(); }
  [[nodiscard]] P* end() { return begin() + size(); }
  [[nodiscard]] const P* begin() const { return ports_.get(); }
  [[nodiscard]] const P* end() const { return begin() + size(); }

 private:
  static_assert(std::is_trivially_destructible_v<P>);

  struct Free {
    std::size_t size;
    void operator()(P* ports) const { std::allocator<P>{}.deallocate(ports, size); }
  };

  std::unique_ptr<P, Free> ports_;
};

template <class T>
using InputArray = PortArray<Input<T>>;

template <class T>
using OutputArray = PortArray<Output<T>>;

}  // namespace tactus
