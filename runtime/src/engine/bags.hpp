// Lays one model's messages out on its input ports, for the length of a transition.
#pragma once

#include <cstdint>
#include <span>
#include <tactus/port.hpp>
#include <utility>
#include <vector>

#include "model/access.hpp"

namespace tactus::detail {

class Bags {
 public:
  explicit Bags(std::span<InputPort* const> inputs) : inputs_{inputs} {}

  /// `newest` heads a list of the model's envelopes, in the reverse of the order of sending.
  void fill(Envelope* newest) {
    for (Envelope* envelope = newest; envelope != nullptr;) {
      Envelope* const older = envelope->next;
      insert(*inputs_[envelope->address.input], *envelope);
      envelope = older;
    }
    if (disordered_) sort();
  }

  void clear() {
    for (InputPort* port : filled_) {
      Access::first(*port) = nullptr;
      Access::size(*port) = 0;
    }
    filled_.clear();
  }

 private:
  /// Senders are visited in rank order, so an envelope nearly always belongs at or near the front.
  static constexpr int max_search = 8;

  void insert(InputPort& port, Envelope& envelope) {
    if (Access::size(port)++ == 0) filled_.push_back(&port);
    Envelope** place = &Access::first(port);
    for (int searched = 0; *place != nullptr && (*place)->address.source < envelope.address.source;
         place = &(*place)->next) {
      if (++searched == max_search) {
        disordered_ = true;
        break;
      }
    }
    envelope.next = std::exchange(*place, &envelope);
  }

  void sort();

  std::span<InputPort* const> inputs_;
  std::vector<InputPort*> filled_;
  bool disordered_ = false;
  std::vector<std::pair<std::uint64_t, Envelope*>> sorting_;
};

}  // namespace tactus::detail
