// The system calls are made directly. hwloc moves memory with mbind, which would split the heap
// into a mapping for each run of pages, and leave those bound after the models are gone.
#include "host/node_memory.hpp"

#include <linux/mempolicy.h>
#include <malloc.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace tactus::detail {
namespace {

/// A wider gap between two models is more likely the end of an arena's block than their arrays.
constexpr std::uintptr_t longest_model = std::uintptr_t{256} << 10U;

bool has_default_memory_policy() {
  int policy = MPOL_DEFAULT;
  return syscall(SYS_get_mempolicy, &policy, nullptr, 0UL, nullptr, 0UL) == 0 &&
         policy == MPOL_DEFAULT;
}

}  // namespace

NodePreference::NodePreference(std::optional<unsigned> node) {
  if (!node) return;
  constexpr std::size_t bits = std::numeric_limits<unsigned long>::digits;
  std::vector<unsigned long> mask((*node / bits) + 1);
  mask.back() = 1UL << (*node % bits);
  // The kernel reads one bit fewer than it is told.
  is_set_ = syscall(SYS_set_mempolicy, MPOL_PREFERRED, mask.data(), (mask.size() * bits) + 1) == 0;
}

NodePreference::~NodePreference() {
  if (is_set_) syscall(SYS_set_mempolicy, MPOL_DEFAULT, nullptr, 0UL);
}

std::vector<NodeAddress> pages_of_models(std::vector<NodeAddress> models, std::size_t page_size) {
  std::ranges::sort(models, {}, &NodeAddress::address);
  std::vector<NodeAddress> pages;
  for (std::size_t index = 0; index < models.size(); ++index) {
    const auto [start, node] = models[index];
    const bool is_followed =
        index + 1 < models.size() && models[index + 1].address - start <= longest_model;
    const std::uintptr_t end = is_followed ? models[index + 1].address : start + 1;
    for (std::uintptr_t page = start - (start % page_size); page < end; page += page_size) {
      if (pages.empty() || pages.back().address != page) {
        pages.push_back({page, node});
      } else if (start <= page + (page_size / 2)) {
        pages.back().node = node;
      }
    }
  }
  return pages;
}

NodeMemory::NodeMemory(std::vector<unsigned> nodes) {
  if (nodes.empty() || !has_default_memory_policy()) return;
  nodes_ = std::move(nodes);
#ifdef __GLIBC__
  // Otherwise the workers would be built in pages that planning has touched and freed.
  malloc_trim(0);
#endif
}

void NodeMemory::move_pages_of(std::vector<NodeAddress> models) {
  std::vector<NodeAddress> pages =
      pages_of_models(std::move(models), static_cast<std::size_t>(sysconf(_SC_PAGESIZE)));
  // The kernel moves a batch each time that the node changes.
  std::ranges::stable_sort(pages, {}, &NodeAddress::node);
  std::vector<std::uintptr_t> addresses;
  std::vector<int> nodes;
  for (const auto [address, node] : pages) {
    addresses.push_back(address);
    nodes.push_back(static_cast<int>(node));
  }
  std::vector<int> outcomes(pages.size());
  syscall(SYS_move_pages, 0, pages.size(), addresses.data(), nodes.data(), outcomes.data(),
          MPOL_MF_MOVE);
}

}  // namespace tactus::detail
