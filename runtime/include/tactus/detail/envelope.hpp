// How a message lies in memory. Public only so that sending and reading can be inlined.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

namespace tactus::detail {

struct Address {
  std::uint32_t model;   // The receiver's index on its worker.
  std::uint32_t input;   // The receiving port's index in the plan.
  std::uint32_t source;  // The sender's rank, which orders a bag.
  std::uint16_t bytes;   // From this envelope to the next.
  bool boxed;
  bool is_shared = false;  // Whether others read the same value, which then cannot be moved.
};

/// The value follows the envelope, or a pointer to its box does.
struct Envelope {
  Envelope* next;
  Address address;
};

inline constexpr std::size_t max_inline_bytes = 256;

template <class T>
inline constexpr bool travels_inline =
    std::is_trivially_copyable_v<T> && std::is_copy_constructible_v<T> &&
    sizeof(T) <= max_inline_bytes && alignof(T) <= alignof(Envelope);

/// One heap copy of a value, shared by all of its receivers.
class Box {
 public:
  Box() = default;
  Box(const Box&) = delete;
  Box(Box&&) = delete;
  Box& operator=(const Box&) = delete;
  Box& operator=(Box&&) = delete;
  virtual ~Box() = default;

  void share() { ++owners_; }
  /// Virtual so as to be compiled with the application, whose ThreadSanitizer must see it.
  virtual void release() = 0;
  /// Of the value.
  [[nodiscard]] virtual const void* address() const = 0;

 protected:
  [[nodiscard]] bool was_last_owner() { return --owners_ == 0; }

 private:
  std::atomic<std::size_t> owners_{1};
};

template <class T>
struct BoxOf final : Box {
  explicit BoxOf(T initial) : value(std::move(initial)) {}
  void release() override {
    if (was_last_owner()) delete this;
  }
  [[nodiscard]] const void* address() const override { return std::addressof(value); }

  T value;
};

struct BoxRef {
  Box* box;
};

/// One owner of a box.
class BoxOwner {
 public:
  explicit BoxOwner(Box* box) : box_{box} {}
  BoxOwner(const BoxOwner& other) : box_{other.box_} { box_->share(); }
  BoxOwner(BoxOwner&& other) noexcept : box_{std::exchange(other.box_, nullptr)} {}
  BoxOwner& operator=(const BoxOwner&) = delete;
  BoxOwner& operator=(BoxOwner&&) = delete;
  ~BoxOwner() {
    if (box_ != nullptr) box_->release();
  }

  [[nodiscard]] Box* get() const { return box_; }

 private:
  Box* box_;
};

template <class T>
using Payload = std::conditional_t<travels_inline<T>, T, BoxRef>;

template <class P>
inline constexpr std::uint16_t envelope_bytes =
    sizeof(Envelope) +
    ((sizeof(P) + alignof(Envelope) - 1) / alignof(Envelope) * alignof(Envelope));

template <class P>
const P& payload_of(const Envelope& envelope) {
  return *std::launder(static_cast<const P*>(static_cast<const void*>(&envelope + 1)));
}

template <class T>
const T& value_of(const Envelope& envelope) {
  if constexpr (travels_inline<T>) {
    return payload_of<T>(envelope);
  } else {
    return static_cast<const BoxOf<T>*>(payload_of<BoxRef>(envelope).box)->value;
  }
}

/// Where a worker writes the messages that share a destination and a delay.
struct BlockWriter {
  std::byte* cursor = nullptr;
  std::byte* limit = nullptr;
  std::uint32_t count = 0;
};

/// Gives the writer room for `bytes`. Throws unless its worker is collecting outputs.
void refill(BlockWriter& writer, std::size_t bytes);

/// A coupling from an atomic model to an atomic model, with the hierarchy between them removed.
struct Route {
  BlockWriter* writer;
  Address address;

  template <class P>
  void write(const P& payload) const {
    constexpr std::uint16_t bytes = envelope_bytes<P>;
    if (writer->limit - writer->cursor < bytes) [[unlikely]] {
      refill(*writer, bytes);
    }
    std::byte* const place = writer->cursor;
    writer->cursor = place + bytes;
    ++writer->count;
    ::new (place) Envelope{nullptr, address};
    ::new (place + sizeof(Envelope)) P(payload);
  }

  /// The message becomes one more owner.
  void share(const BoxOwner& box) const {
    write(BoxRef{box.get()});
    box.get()->share();
  }
};

}  // namespace tactus::detail
