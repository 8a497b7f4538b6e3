// The advice is for a range of addresses, so glibc's heap is first stretched over a large one, and
// told to keep it.
#include "heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <cstddef>
#include <memory>
#include <new>

namespace tactus::cli {

#ifdef __GLIBC__
namespace {

constexpr int heap_mebibyte = 1 << 20;
constexpr int advised_heap_bytes = 1024 * heap_mebibyte;
/// A small run stays within this, and so never waits for a huge page to be cleared.
constexpr int small_heap_bytes = 4 * heap_mebibyte;
constexpr int huge_page_bytes = 2 * heap_mebibyte;
// glibc's default, and the most that it takes.
constexpr int usual_mappings = 65536;
constexpr int largest_heap_block = 32 * heap_mebibyte;

bool has_no_limit(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY;
}

}  // namespace

// NOLINTBEGIN(concurrency-mt-unsafe): there is only one thread
void put_heap_on_huge_pages() {
  // A sanitizer's allocator refuses the option.
  if (!has_no_limit(RLIMIT_AS) || !has_no_limit(RLIMIT_DATA) || mallopt(M_MMAP_MAX, 0) == 0) return;
  mallopt(M_TRIM_THRESHOLD, advised_heap_bytes + largest_heap_block);
  mallopt(M_MMAP_THRESHOLD, largest_heap_block);
  if (void* const block = ::operator new(advised_heap_bytes, std::nothrow)) {
    void* first = static_cast<std::byte*>(block) + small_heap_bytes;
    std::size_t bytes = advised_heap_bytes - small_heap_bytes;
    std::align(huge_page_bytes, 1, first, bytes);
    madvise(first, bytes - (bytes % huge_page_bytes), MADV_HUGEPAGE);
    ::operator delete(block);
  }
  mallopt(M_MMAP_MAX, usual_mappings);
}
// NOLINTEND(concurrency-mt-unsafe)
#else
void put_heap_on_huge_pages() {}
#endif

}  // namespace tactus::cli
