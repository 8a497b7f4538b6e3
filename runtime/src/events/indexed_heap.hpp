// A priority queue of a worker's models, any of which can be removed or given a new key.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace tactus::detail {

template <class Key>
class IndexedHeap {
 public:
  struct Entry {
    Key key;
    std::uint32_t model;
  };

  explicit IndexedHeap(std::size_t models) : places_(models, absent) {}

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] bool contains(std::uint32_t model) const { return places_[model] != absent; }
  [[nodiscard]] const Key& key_of(std::uint32_t model) const {
    return entries_[places_[model]].key;
  }
  /// The one with the least key.
  [[nodiscard]] const Entry& top() const { return entries_.front(); }
  [[nodiscard]] Key least_or(Key otherwise) const { return empty() ? otherwise : top().key; }

  /// No child's key is less than its parent's, which lets a caller walk the heap in order.
  [[nodiscard]] std::span<const Entry> children_of(std::uint32_t model) const {
    return children_at(places_[model]);
  }

  void set(std::uint32_t model, const Key& key) {
    erase(model);
    entries_.emplace_back();
    sift_up(entries_.size() - 1, key, model);
  }

  std::uint32_t pop() {
    const std::uint32_t model = top().model;
    erase(model);
    return model;
  }

  void erase(std::uint32_t model) {
    if (!empty() && contains(model)) remove(model);
  }

 private:
  // Walks the hole down to a leaf and the last entry up from there, since it mostly belongs low
  // down.
  void remove(std::uint32_t model) {
    std::size_t place = std::exchange(places_[model], absent);
    const Entry last = entries_.back();
    entries_.pop_back();
    if (place == entries_.size()) return;
    for (auto children = children_at(place); !children.empty(); children = children_at(place)) {
      const Entry* least = children.data();
      for (const Entry& child : children.subspan(1))
        least = child.key < least->key ? &child : least;
      put(place, *least);
      place = static_cast<std::size_t>(least - entries_.data());
    }
    sift_up(place, last.key, last.model);
  }

  static constexpr std::uint32_t absent = UINT32_MAX;
  /// Four small children fill a cache line.
  static constexpr std::size_t arity = 4;

  [[nodiscard]] std::span<const Entry> children_at(std::size_t place) const {
    const std::size_t first = std::min((arity * place) + 1, entries_.size());
    return std::span{entries_}.subspan(first, std::min(arity, entries_.size() - first));
  }

  void sift_up(std::size_t place, const Key& key, std::uint32_t model) {
    while (place > 0 && key < entries_[(place - 1) / arity].key) {
      put(place, entries_[(place - 1) / arity]);
      place = (place - 1) / arity;
    }
    entries_[place].key = key;
    entries_[place].model = model;
    places_[model] = static_cast<std::uint32_t>(place);
  }

  void put(std::size_t place, const Entry& entry) {
    entries_[place] = entry;
    places_[entry.model] = static_cast<std::uint32_t>(place);
  }

  std::vector<std::uint32_t> places_;
  std::vector<Entry> entries_;
};

}  // namespace tactus::detail
