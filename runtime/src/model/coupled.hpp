// Fetches a coupled model's children ahead of a pass over them.
#pragma once

#include "host/prefetch.hpp"
#include "model/access.hpp"

namespace tactus::detail {

/// For a pass that has come to `child`, and reads each one's identity. Only the model tells where
/// that is, and so is fetched from twice as far.
template <class Iterator>
void prefetch_children(const Iterator& child, const Iterator& end) {
  if (end - child > 2 * models_fetched_ahead)
    prefetch_lines<2>(child[2 * models_fetched_ahead].get());
  if (end - child > models_fetched_ahead)
    prefetch_lines<2>(&Access::identity(*child[models_fetched_ahead]));
}

}  // namespace tactus::detail
