// The search goes level by level, so that no branch depends on a timer.
#include "events/timer_tree.hpp"

namespace tactus::detail {

TimerTree::TimerTree(std::size_t models) {
  std::size_t size = 0;
  for (std::size_t width = models; width > 1 || size == 0;) {
    width = std::max<std::size_t>((width + fan_out - 1) / fan_out, 1);
    size += width * fan_out;
    inner_levels_.push_back(static_cast<std::uint32_t>(size));
    searched_.push_back({std::vector<std::uint32_t>(width + fan_out), 0});
  }
  nodes_.assign(size + 1, infinity.count());
}

std::size_t TimerTree::find_before(Time limit, std::span<std::uint32_t> models) {
  std::size_t count = 1;  // The root.
  for (std::size_t level = searched_.size(); level-- > 0;) {
    searched_[level].size = count;
    const std::int64_t* const children = level_below(level);
    std::uint32_t* const found = level == 0 ? models.data() : searched_[level - 1].nodes.data();
    count = 0;
    for (const std::uint32_t node :
         std::span{searched_[level].nodes}.first(searched_[level].size)) {
      const std::size_t first = std::size_t{node} * fan_out;
      for (std::size_t child = 0; child < fan_out; ++child) {
        found[count] = static_cast<std::uint32_t>(first + child);
        count += children[first + child] < limit.count() ? 1U : 0U;
      }
    }
  }
  return count;
}

void TimerTree::tighten() {
  for (std::size_t level = 0; level < searched_.size(); ++level) {
    const std::int64_t* const children = level_below(level);
    for (const std::uint32_t node :
         std::span{searched_[level].nodes}.first(searched_[level].size)) {
      const std::int64_t* const first = children + (std::size_t{node} * fan_out);
      std::int64_t least = *first;
      for (std::size_t child = 1; child < fan_out; ++child) least = std::min(least, first[child]);
      nodes_[inner_levels_[level] + node] = least;
    }
  }
}

}  // namespace tactus::detail
