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
/// `last` is null for an array of no ports.
[[noreturn]] void refuse_index(const Port* last, std::size_t index);
}  // namespace detail

/// An input of any type.
class InputPort : public Port {
 public:
  [[nodiscard]] bool empty() const { return first_ == nullptr; }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  template <std::move_constructible>
  friend class Input;
  friend class detail::ActivityPort;
  friend struct detail::Access;

  InputPort(Component* owner, std::string name, const detail::Coder* coder,
            detail::Printer printer = nullptr)
      : Port{owner, std::move(name), Direction::input, coder, printer} {}

  [[nodiscard]] const detail::Envelope* first() const { return first_; }
  [[noreturn]] void refuse_empty(const char* call) const;
  [[noreturn]] void refuse_shared() const;
  void pop() {
    first_ = first_->next;
    --size_;
  }

  std::uint32_t size_ = 0;
  detail::Envelope* first_ = nullptr;
};

/// An output of any type.
class OutputPort : public Port {
  template <std::move_constructible>
  friend class Output;
  friend struct detail::Access;

  OutputPort(Component* owner, std::string name, const detail::Coder* coder,
             std::uint16_t envelope_bytes, bool boxed)
      : Port{owner, std::move(name), Direction::output, coder, nullptr},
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
template <std::move_constructible T>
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
      : InputPort{owner, std::move(name), detail::coder_of<T>(), detail::printer_of<T>()} {}

  [[nodiscard]] Iterator begin() const { return Iterator{first()}; }
  [[nodiscard]] Iterator end() const { return {}; }

  /// Throws if the bag is empty.
  [[nodiscard]] const T& front() const {
    if (empty()) refuse_empty("front");
    return *begin();
  }
  /// Likewise.
  [[nodiscard]] const T& back() const {
    if (empty()) refuse_empty("back");
    return *std::next(begin(), static_cast<std::ptrdiff_t>(size()) - 1);
  }

  /// Moves the front value out of the bag. Throws if there is none, or if it is on the heap and was
  /// sent to another port or an observer too.
  [[nodiscard]] T take() {
    if (empty()) refuse_empty("take");
    const detail::Envelope& envelope = *first();
    if (!detail::travels_inline<T> && envelope.address.is_shared) refuse_shared();
    pop();
    if constexpr (detail::travels_inline<T>) {
      return detail::value_of<T>(envelope);
    } else {
      detail::Box* const box = detail::payload_of<detail::BoxRef>(envelope).box;
      return std::move(static_cast<detail::BoxOf<T>*>(box)->value);
    }
  }
};

/// What is sent on it reaches every input that it is coupled to.
template <std::move_constructible T>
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
      send_box(new detail::BoxOf<T>(value));
    }
  }

  /// The same, but a value that goes to the heap is moved there. It need not be copyable.
  void send(T&& value) const {
    if constexpr (detail::travels_inline<T>) {
      send(std::as_const(value));
    } else if (is_coupled()) {
      send_box(new detail::BoxOf<T>(std::move(value)));
    }
  }

 private:
  void send_box(detail::Box* box) const {
    const detail::BoxOwner owner{box};
    for_each_route([&owner](const detail::Route& route) { route.share(owner); });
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
  /// Throws `SetupError` if there is no such port.
  P& operator[](std::size_t i) const {
    if (i >= ports_.size()) [[unlikely]]
      detail::refuse_index(ports_.empty() ? nullptr : &ports_.back(), i);
    return ports_[i];
  }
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
