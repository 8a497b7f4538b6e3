// A set of a worker's models that is visited in memory order.
#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace tactus::detail {

/// A bitmap under two more, each with a bit for every word of the one below that may be in use. So
/// it costs by its members and not by its range, and adding one takes no branch.
class ModelSet {
 public:
  explicit ModelSet(std::size_t models)
      : words_((models >> 6U) + 1), groups_((models >> 12U) + 1), regions_((models >> 18U) + 1) {}

  void insert(std::uint32_t model) {
    words_[model >> 6U] |= bit(model);
    groups_[model >> 12U] |= bit(model >> 6U);
    regions_[model >> 18U] |= bit(model >> 12U);
  }
  [[nodiscard]] bool contains(std::uint32_t model) const {
    return (words_[model >> 6U] & bit(model)) != 0;
  }
  void erase(std::uint32_t model) { words_[model >> 6U] &= ~bit(model); }

  /// `visit` must not change the set.
  template <class Visit>
  void for_each(Visit visit) {
    walk(visit, [](std::uint64_t word) { return word; });
  }

  /// The same, and leaves the set empty.
  template <class Visit>
  void drain(Visit visit) {
    walk(visit, [](std::uint64_t& word) { return std::exchange(word, 0); });
  }

 private:
  static std::uint64_t bit(std::uint32_t index) { return std::uint64_t{1} << (index % 64); }

  template <class Visit>
  static void for_each_bit(std::uint64_t bits, std::uint32_t word, Visit visit) {
    for (; bits != 0; bits &= bits - 1)
      visit((word * 64) + static_cast<std::uint32_t>(std::countr_zero(bits)));
  }

  template <class Visit, class Read>
  void walk(Visit& visit, Read read) {
    for (std::uint32_t region = 0; region < regions_.size(); ++region) {
      for_each_bit(read(regions_[region]), region, [&](std::uint32_t group) {
        for_each_bit(read(groups_[group]), group, [&](std::uint32_t word) {
          for_each_bit(read(words_[word]), word, [&](std::uint32_t model) { visit(model); });
        });
      });
    }
  }

  std::vector<std::uint64_t> words_;
  std::vector<std::uint64_t> groups_;
  std::vector<std::uint64_t> regions_;
};

}  // namespace tactus::detail
