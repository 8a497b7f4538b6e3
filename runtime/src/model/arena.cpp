// Each block is as large as all before it, up to a limit, so small and large models both waste
// little.
#include <algorithm>
#include <tactus/arena.hpp>

namespace tactus {
namespace {

constexpr std::size_t max_growth = std::size_t{1} << 20U;

}  // namespace

void* Arena::allocate(std::size_t bytes, std::size_t alignment) {
  while (next_ == nullptr || std::align(alignment, bytes, next_, room_) == nullptr) {
    const std::size_t size = std::max(bytes + alignment, std::min(total_, max_growth));
    std::unique_ptr<void, Free> block{::operator new(size)};
    next_ = blocks_.emplace_back(std::move(block)).get();
    room_ = size;
    total_ += size;
  }
  void* const place = next_;
  next_ = static_cast<std::byte*>(place) + bytes;
  room_ -= bytes;
  return place;
}

}  // namespace tactus
