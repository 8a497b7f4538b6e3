// Typed ports, alone and in arrays.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <tactus/arena.hpp>
#include <tactus/component.hpp>
#include <tactus/detail/any_message.hpp>
#include <tactus/detail/envelope.hpp>
#include <type_traits>
#include <utility>

namespace tactus {

namespace detail {
class ActivityPort;
}  // namespace detail

/// An input of any type.
class InputPort : public Port {
 public:
  [[nodiscard]] bool empty() const { return first_ == nullptr; }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  template <std::copy_constructible>
  friend class Input;
  friend class detail::ActivityPort;
  friend struct detail::Access;

  InputPort(Component* owner, std::string name, const detail::Coder* coder)
      : Port{owner, std::move(name), Direction::input, coder} {}

  [[nodiscard]] const detail::Envelope* first() const { return first_; }
  [[noreturn]] void refuse_empty() const;

  std::uint32_t size_ = 0;
  detail::Envelope* first_ = nullptr;
};

/// An output of any type.
class OutputPort : public Port {
  template <std::copy_constructible>
  friend class Output;
  friend struct detail::Access;

  OutputPort(Component* owner, std::string name, const detail::Coder* coder,
             std::uint16_t envelope_bytes, bool boxed)
      : Port{owner, std::move(name), Direction::output, coder},
        first_route_{nullptr, {0, 0, 0, envelope_bytes, boxed}} {}

  [[nodiscard]] bool is_coupled() const { return route_count_ > 0; }

  template <class Visit>
  void for_each_route(Visit visit) const {
    if (!is_coupled()) return;
    visit(first_route_);
    for (std::uint32_t i = 1; i < route_count_; ++i) visit(more_routes_[i - 1]);
  }

  // Most outputs have one route, which is kept here to save a cache miss.
  std::uint32_t route_count_ = 0;
  detail::Route first_route_;
  detail::Route* more_routes_ = nullptr;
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

  Input(Component* owner, std::string name)
      : InputPort{owner, std::move(name), detail::coder_of<T>()} {}

  [[nodiscard]] Iterator begin() const { return Iterator{first()}; }
  [[nodiscard]] Iterator end() const { return {}; }

  /// Throws if the bag is empty.
  [[nodiscard]] const T& front() const {
    if (empty()) refuse_empty();
    return *begin();
  }
};

/// What is sent on it reaches every input that it is coupled to.
template <std::copy_constructible T>
class Output final : public OutputPort {
 public:
  Output(Component* owner, std::string name)
      : OutputPort{owner, std::move(name), detail::coder_of<T>(),
                   detail::envelope_bytes<detail::Payload<T>>, !detail::travels_inline<T>} {}

  /// Call it from `output()`, any number of times. A trivially copyable value of up to 256 bytes,
  /// aligned to at most 8, allocates nothing. Any other is copied to the heap once.
  void send(const T& value) const {
    if constexpr (detail::travels_inline<T>) {
      for_each_route([&value](const detail::Route& route) { route.write(value); });
    } else if (is_coupled()) {
      const auto release = [](detail::Box* box) { box->release(); };
      const std::unique_ptr<detail::Box, decltype(release)> box{new detail::BoxOf<T>(value)};
      for_each_route([&box](const detail::Route& route) {
        route.write(detail::BoxRef{box.get()});
        box->share();
      });
    }
  }
};

/// A fixed number of ports, named `name[0]`, `name[1]` and so on.
template <std::derived_from<Port> P>
class PortArray {
 public:
  PortArray(Component* owner, const std::string& name, std::size_t size)
      : PortArray{owner, name, size, detail::spare_arena(*owner)} {}

  /// With the arena of its model's parent, the ports lie right behind the model.
  PortArray(Component* owner, const std::string& name, std::size_t size, Arena& arena)
      : ports_{static_cast<P*>(arena.allocate(size * sizeof(P), alignof(P))), size} {
    static_assert(std::is_trivially_destructible_v<P>);
    for (std::size_t i = 0; i < size; ++i) {
      std::construct_at(&ports_[i], owner, name + '[' + std::to_string(i) + ']');
    }
  }

  [[nodiscard]] std::size_t size() const { return ports_.size(); }
  P& operator[](std::size_t i) const { return ports_[i]; }
  [[nodiscard]] auto begin() const { return ports_.begin(); }
  [[nodiscard]] auto end() const { return ports_.end(); }

 private:
  std::span<P> ports_;
};

template <class T>
using InputArray = PortArray<Input<T>>;

template <class T>
using OutputArray = PortArray<Output<T>>;

}  // namespace tactus
