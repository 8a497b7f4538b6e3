// Independent pieces of work, on a oneTBB arena of their own.
#pragma once

#include <cstddef>
#include <functional>

namespace tactus::report {

/// Calls `work(0)` to `work(count - 1)`, which must not throw.
void side_by_side(std::size_t count, unsigned threads,
                  const std::function<void(std::size_t)>& work);

}  // namespace tactus::report
