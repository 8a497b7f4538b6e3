// Permutations of the bits of a node's number, or shifts of each of its coordinates.
#include "traffic.hpp"

#include <bit>

namespace tactus::noc {
namespace {

std::uint32_t rotate_bits(std::uint32_t node, unsigned by, unsigned bits) {
  return bits == 0 ? 0 : ((node << by) | (node >> (bits - by))) & ((1U << bits) - 1);
}

std::uint32_t reverse_bits(std::uint32_t node, unsigned bits) {
  std::uint32_t reversed = 0;
  for (unsigned bit = 0; bit < bits; ++bit) reversed = (reversed << 1U) | ((node >> bit) & 1U);
  return reversed;
}

std::uint32_t shift_coordinates(const Grid& grid, std::uint32_t node, unsigned by) {
  std::uint32_t shifted = 0;
  for (std::uint32_t stride = 1; stride < grid.nodes(); stride *= grid.k()) {
    shifted += (node / stride + by) % grid.k() * stride;
  }
  return shifted;
}

}  // namespace

std::uint32_t destination(Traffic traffic, const Grid& grid, std::uint32_t source, Random& random) {
  const auto bits = static_cast<unsigned>(std::countr_zero(grid.nodes()));
  switch (traffic) {
    case Traffic::uniform: break;
    case Traffic::transpose: return rotate_bits(source, bits / 2, bits);
    case Traffic::bitcomp: return grid.nodes() - 1 - source;
    case Traffic::bitrev: return reverse_bits(source, bits);
    case Traffic::shuffle: return rotate_bits(source, 1, bits);
    case Traffic::tornado: return shift_coordinates(grid, source, (grid.k() - 1) / 2);
    case Traffic::neighbor: return shift_coordinates(grid, source, 1);
  }
  return static_cast<std::uint32_t>(random.below(grid.nodes()));
}

}  // namespace tactus::noc
