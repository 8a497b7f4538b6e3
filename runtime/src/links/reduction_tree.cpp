// One copy of each value is enough: nobody writes it for the next round before all have read this
// round's result.
#include "links/reduction_tree.hpp"

#include <span>

#include "host/thread_sanitizer.hpp"

namespace tactus::detail {
namespace {

constexpr std::uint32_t parents_of(std::uint32_t width) {
  return (width + ReductionTree::fan_in - 1) / ReductionTree::fan_in;
}

std::size_t nodes_above(std::uint32_t width) {
  std::size_t count = 0;
  for (; width > 1; count += width) width = parents_of(width);
  return count;
}

}  // namespace

ReductionTree::ReductionTree(std::uint32_t workers)
    : workers_{workers}, nodes_(nodes_above(workers)) {
  std::size_t first = 0;
  for (std::uint32_t width = workers; width > 1; first += width) {
    for (std::uint32_t child = 0; child < width; ++child)
      ++nodes_[first + (child / fan_in)].children;
    width = parents_of(width);
  }
}

bool ReductionTree::contribute(std::uint32_t worker, LowerBounds bounds) {
  tsan_release(this);
  std::size_t first = 0;
  for (std::uint32_t width = workers_, child = worker; width > 1; child /= fan_in) {
    Node& node = nodes_[first + (child / fan_in)];
    node.parts[child % fan_in] = bounds;
    if (++node.arrived < node.children) return false;
    // Relaxed: the count of rounds publishes it.
    node.arrived.store(0, std::memory_order_relaxed);
    for (const LowerBounds& part : std::span{node.parts}.first(node.children))
      bounds.lower_to(part);
    width = parents_of(width);
    first += width;
  }
  result_ = bounds;
  ++rounds_;
  return true;
}

std::optional<LowerBounds> ReductionTree::result(std::uint64_t round) {
  if (rounds_ <= round) return std::nullopt;
  tsan_acquire(this);
  return result_;
}

void ReductionTree::reset() {
  for (Node& node : nodes_) node.arrived = 0;
  rounds_ = 0;
}

}  // namespace tactus::detail
