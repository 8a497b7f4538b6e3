// Messages that no output port sent, with their types erased.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <tactus/codec.hpp>
#include <tactus/detail/envelope.hpp>
#include <utility>

namespace tactus::detail {

/// Writes its value to a route, as often as it is asked to.
using AnyMessage = std::function<void(Route)>;

template <class T>
AnyMessage pack(T value) {
  if constexpr (travels_inline<T>) {
    return [value](Route route) {
      route.address.bytes = envelope_bytes<T>;
      route.address.boxed = false;
      route.write(value);
    };
  } else {
    return [box = BoxOwner{new BoxOf<T>(std::move(value))}](Route route) {
      route.address.bytes = envelope_bytes<BoxRef>;
      route.address.boxed = true;
      route.share(box);
    };
  }
}

struct Coder {
  void (*encode)(const Envelope&, std::string&);
  AnyMessage (*decode)(std::string_view);
  std::size_t bytes;
  bool is_verbatim;  // Whether a copy of its envelope is all that another process needs.
};

/// Null if the type has no `Codec`.
template <class T>
const Coder* coder_of() {
  if constexpr (Encodable<T>) {
    static constexpr Coder coder{
        [](const Envelope& envelope, std::string& bytes) {
          Codec<T>::encode(value_of<T>(envelope), bytes);
        },
        [](std::string_view bytes) { return pack(Codec<T>::decode(bytes)); }, sizeof(T),
        travels_inline<T> && std::derived_from<Codec<T>, PlainCodec<T>>};
    return &coder;
  } else {
    return nullptr;
  }
}

}  // namespace tactus::detail
