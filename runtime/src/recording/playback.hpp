// Looks up what a recording says of a model at a step.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "recording/recorded_run.hpp"

namespace tactus::detail {

class Playback {
 public:
  /// Of the models from `first` up to `last`.
  Playback(const RecordedRun& recorded, std::uint32_t first, std::uint32_t last) {
    for (const Entry& entry : recorded.entries) {
      if (entry.kind != Entry::Kind::input && entry.model >= first && entry.model < last)
        entries_.push_back(&entry);
    }
    std::ranges::stable_sort(entries_, {}, key_of);
  }

  /// In the order in which they were made.
  [[nodiscard]] std::span<const Entry* const> find(Entry::Kind kind, std::uint32_t model, Tag tag,
                                                   std::uint32_t other = 0) const {
    const auto found = std::ranges::equal_range(entries_, Key{tag, model, kind, other}, {}, key_of);
    return {found.begin(), found.end()};
  }

 private:
  using Key = std::tuple<Tag, std::uint32_t, Entry::Kind, std::uint32_t>;

  static Key key_of(const Entry* entry) {
    return {entry->tag, entry->model, entry->kind, entry->other};
  }

  std::vector<const Entry*> entries_;
};

}  // namespace tactus::detail
