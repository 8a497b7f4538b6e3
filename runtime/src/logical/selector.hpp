// Classic DEVS: of the imminent models of a group, one goes in each step and the others wait.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "events/model_set.hpp"
#include "plan/select.hpp"

namespace tactus::detail {

class Selector {
 public:
  explicit Selector(std::span<const SelectPriority> select_priorities)
      : select_priorities_{select_priorities.begin(), select_priorities.end()} {}

  [[nodiscard]] bool has_waiting() const { return !waiting_.empty(); }

  /// Adds the imminent models to those that wait, and leaves in their place the ones to go now.
  void choose(ModelSet& imminent) {
    chosen_.clear();
    imminent.drain([this](std::uint32_t model) {
      if (select_priorities_[model].group == none) {
        chosen_.push_back(model);
      } else {
        waiting_.emplace(key_of(model), model);
      }
    });
    for (auto first = waiting_.begin(); first != waiting_.end();) {
      const std::uint32_t group = first->first.first;
      chosen_.push_back(first->second);
      waiting_.erase(first);
      first = waiting_.lower_bound({group + 1, 0});
    }
    for (const std::uint32_t model : chosen_) imminent.insert(model);
  }

  /// An input has given the model a new state, so it is no longer imminent.
  void excuse(std::uint32_t model) { waiting_.erase(key_of(model)); }

 private:
  using Key = std::pair<std::uint32_t, std::uint32_t>;

  [[nodiscard]] Key key_of(std::uint32_t model) const {
    return {select_priorities_[model].group, select_priorities_[model].priority};
  }

  std::vector<SelectPriority> select_priorities_;
  std::map<Key, std::uint32_t> waiting_;
  std::vector<std::uint32_t> chosen_;
};

}  // namespace tactus::detail
