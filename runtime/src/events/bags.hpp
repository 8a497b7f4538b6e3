// Lays one model's messages out on its input ports, for the length of a transition.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <tactus/port.hpp>
#include <utility>
#include <vector>

#include "model/access.hpp"

namespace tactus::detail {

class Bags {
 public:
  explicit Bags(std::span<InputPort* const> inputs)
      : inputs_{inputs.data()},
        // Only as much is ever touched as one model has ports.
        filled_{std::make_unique_for_overwrite<Ports>(inputs.size() + 1)},
        filled_end_{filled_.get()} {}

  /// `newest` heads a list of the model's envelopes, in the reverse of the order of sending.
  void fill(Envelope* newest) {
    InputPort** end = filled_end_;
    bool disordered = false;
    for (Envelope* envelope = newest; envelope != nullptr;) {
      Envelope* const older = envelope->next;
      InputPort& port = *inputs_[envelope->address.input];
      Envelope* const first = Access::first(port);
      *end = &port;
      end += first == nullptr ? 1 : 0;
      // Senders are visited in the order of a bag, so an envelope nearly always belongs at the
      // front.
      disordered |=
          (first != nullptr ? first : envelope)->address.source < envelope->address.source;
      envelope->next = first;
      Access::first(port) = envelope;
      ++Access::size(port);
      envelope = older;
    }
    filled_end_ = end;
    if (disordered) sort();
  }

  void prefetch(std::uint32_t input) const {
    __builtin_prefetch(static_cast<const void*>(inputs_ + input));
  }

  void clear() {
    for (InputPort* port : std::span{filled_.get(), std::exchange(filled_end_, filled_.get())}) {
      Access::first(*port) = nullptr;
      Access::size(*port) = 0;
    }
  }

 private:
  using Ports = InputPort*[];  // NOLINT(*-c-arrays): a vector would write to all of it

  void sort();

  InputPort* const* inputs_;
  std::unique_ptr<Ports> filled_;
  InputPort** filled_end_;
  std::vector<std::pair<std::uint64_t, Envelope*>> sorting_;
};

}  // namespace tactus::detail
