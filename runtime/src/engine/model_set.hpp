// A set of a worker's models that is visited in memory order.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace tactus::detail {

/// A bitmap with a list of the words in use, so that it costs by its members and not by its range.
class ModelSet {
 public:
  explicit ModelSet(std::size_t models) : words_((models / 64) + 1), listed_(words_.size()) {
    used_.reserve(words_.size());
  }

  void insert(std::uint32_t model) { insert_word(model / 64, bit(model)); }
  [[nodiscard]] bool contains(std::uint32_t model) const {
    return (words_[model / 64] & bit(model)) != 0;
  }
  void erase(std::uint32_t model) { words_[model / 64] &= ~bit(model); }

  /// Moves all of `other`'s members here.
  void absorb(ModelSet& other) {
    for (const std::uint32_t word : other.used_) insert_word(word, other.take_word(word));
    other.used_.clear();
  }

  /// `visit` must not change the set.
  template <class Visit>
  void for_each(Visit visit) {
    sort();
    for (const std::uint32_t word : used_) visit_word(word, words_[word], visit);
  }

  /// The same, and leaves the set empty.
  template <class Visit>
  void drain(Visit visit) {
    sort();
    for (const std::uint32_t word : used_) visit_word(word, take_word(word), visit);
    used_.clear();
  }

 private:
  static std::uint64_t bit(std::uint32_t model) { return std::uint64_t{1} << (model % 64); }

  template <class Visit>
  static void visit_word(std::uint32_t word, std::uint64_t bits, Visit& visit) {
    for (; bits != 0; bits &= bits - 1) {
      visit((word * 64) + static_cast<std::uint32_t>(std::countr_zero(bits)));
    }
  }

  void insert_word(std::uint32_t word, std::uint64_t bits) {
    words_[word] |= bits;
    if (listed_[word] == Listed::no) {
      listed_[word] = Listed::yes;
      used_.push_back(word);
    }
  }

  std::uint64_t take_word(std::uint32_t word) {
    listed_[word] = Listed::no;
    return std::exchange(words_[word], 0);
  }

  void sort() {
    if (!std::ranges::is_sorted(used_)) std::ranges::sort(used_);
  }

  // Not a character type, whose stores the compiler must assume to change everything else.
  enum class Listed : std::uint8_t { no, yes };

  std::vector<std::uint64_t> words_;
  std::vector<Listed> listed_;
  std::vector<std::uint32_t> used_;
};

}  // namespace tactus::detail
