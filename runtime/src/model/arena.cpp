// Each block is as large as all before it, up to a limit, so small and large models both waste
// little. A large arena asks for huge pages, which save page faults and misses of the TLB.
#include <sys/mman.h>

#include <algorithm>
#include <tactus/arena.hpp>

namespace tactus {
namespace {

constexpr std::size_t max_growth = std::size_t{1} << 20U;
constexpr std::size_t huge_page = std::size_t{2} << 20U;
/// The unused end of a huge page takes memory too. From this size on, it is less than the rest.
constexpr std::size_t huge_from = huge_page;
constexpr std::size_t huge_block = 4 * huge_page;

}  // namespace

void* Arena::allocate(std::size_t bytes, std::size_t alignment) {
  while (next_ == nullptr || std::align(alignment, bytes, next_, room_) == nullptr) {
    const bool is_huge = total_ >= huge_from;
    const std::size_t size =
        std::max(bytes + alignment, is_huge ? huge_block : std::min(total_, max_growth));
    // What is skipped to reach a huge page is never touched, and so takes no memory.
    std::size_t padded = size + (is_huge ? huge_page : 0);
    std::unique_ptr<void, Free> block{::operator new(padded)};
    next_ = blocks_.emplace_back(std::move(block)).get();
    if (is_huge) {
      std::align(huge_page, size, next_, padded);
      madvise(next_, size - (size % huge_page), MADV_HUGEPAGE);
    }
    room_ = size;
    total_ += size;
  }
  void* const place = next_;
  next_ = static_cast<std::byte*>(place) + bytes;
  room_ -= bytes;
  return place;
}

}  // namespace tactus
