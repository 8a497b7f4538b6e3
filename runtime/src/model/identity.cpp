// A large model is many small ones of a few kinds. So each thread makes their identities side by
// side, and keeps the port lists of the last few kinds for the next models to follow.
#include "model/identity.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <utility>

namespace tactus::detail {
namespace {

/// Freed with the last of its identities, on whichever thread. It is small, since one that lives
/// long keeps all of it.
struct IdentitySlab {
  static constexpr std::size_t size = 64;

  struct Slot {
    alignas(Identity) std::array<std::byte, sizeof(Identity)> identity;
    IdentitySlab* slab;
  };

  std::atomic<std::size_t> held{size};  // By models, or for those to come.
  std::array<Slot, size> slots;
};

void give_back(IdentitySlab* slab, std::size_t slots) {
  if (slab->held.fetch_sub(slots) == slots) delete slab;
}

/// A longer list would hold much memory after its models have gone.
constexpr std::size_t most_remembered_ports = 256;

struct ThreadStock {
  IdentitySlab* slab = nullptr;
  std::size_t slots_left = 0;
  std::array<std::shared_ptr<std::vector<PortEntry>>, 4> port_lists;
};

/// A static object's destructor may still build a model after the thread's own have run, and then
/// gets a new stock.
ThreadStock& thread_stock() {
  thread_local ThreadStock* stock = nullptr;
  if (stock == nullptr) {
    thread_local const std::unique_ptr<ThreadStock*, void (*)(ThreadStock**)> at_exit{
        &stock, [](ThreadStock** last) {
          const std::unique_ptr<ThreadStock> ended{std::exchange(*last, nullptr)};
          if (ended && ended->slots_left > 0) give_back(ended->slab, ended->slots_left);
        }};
    stock = new ThreadStock;
  }
  return *stock;
}

}  // namespace

void* Identity::operator new(std::size_t /*bytes*/) {
  ThreadStock& stock = thread_stock();
  if (stock.slots_left == 0) {
    stock.slab = new IdentitySlab;
    stock.slots_left = IdentitySlab::size;
  }
  IdentitySlab::Slot& slot = stock.slab->slots.at(IdentitySlab::size - stock.slots_left--);
  slot.slab = stock.slab;
  return &slot;
}

void Identity::operator delete(void* place) {
  give_back(static_cast<IdentitySlab::Slot*>(place)->slab, 1);
}

void PortList::add(PortEntry&& entry) {
  const auto goes_on_alike = [&](const std::shared_ptr<std::vector<PortEntry>>& list) {
    return list && list->size() > size_ && (*list)[size_] == entry;
  };
  if (!goes_on_alike(entries_)) {
    const auto& known = thread_stock().port_lists;
    const auto* const alike = std::ranges::find_if(known, [&](const auto& list) {
      return goes_on_alike(list) && std::ranges::equal(entries(), std::span{*list}.first(size_));
    });
    if (alike != known.end()) {
      entries_ = *alike;
    } else {
      own_entries().push_back(std::move(entry));
    }
  }
  ++size_;
}

std::vector<PortEntry>& PortList::own_entries() {
  if (entries_.use_count() != 1)
    entries_ = std::make_shared<std::vector<PortEntry>>(entries().begin(), entries().end());
  entries_->resize(size_);
  return *entries_;
}

void PortList::offer() const {
  if (size_ == 0 || size_ > most_remembered_ports) return;
  auto& known = thread_stock().port_lists;
  if (std::ranges::find(known, entries_) != known.end()) return;
  std::ranges::rotate(known, known.end() - 1);
  known.front() = entries_;
}

}  // namespace tactus::detail
