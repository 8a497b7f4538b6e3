// The timers of a worker that takes a whole stretch of time at once, and so needs no order in it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tactus/time.hpp>
#include <vector>

namespace tactus::detail {

/// A tournament tree with a leaf for each model. An inner node is no later than any of its
/// children, and is made exact again only when a search has passed through it.
class TimerTree {
 public:
  explicit TimerTree(std::size_t models);

  /// No timer is earlier. After `tighten`, it is at least the `limit` of the search, unless a timer
  /// has been left before that.
  [[nodiscard]] Time bound() const { return Duration::from_ns(nodes_.back()); }
  [[nodiscard]] Time time_of(std::uint32_t model) const { return Duration::from_ns(nodes_[model]); }

  void set(std::uint32_t model, Time time) {
    std::int64_t* const nodes = nodes_.data();
    nodes[model] = time.count();
    for (const std::uint32_t first : inner_levels_) {
      model /= fan_out;
      nodes[first + model] = std::min(nodes[first + model], time.count());
    }
  }
  /// The same for a model that the last search found, if `tighten` is yet to follow.
  void set_found(std::uint32_t model, Time time) { nodes_[model] = time.count(); }

  /// The room that `find_before` needs.
  [[nodiscard]] std::size_t leaves() const { return inner_levels_.front(); }
  /// Lists the models whose timers are before `limit`, in order, and returns their number.
  std::size_t find_before(Time limit, std::span<std::uint32_t> models);
  /// Makes the nodes exact that the last search passed through.
  void tighten();

 private:
  /// The children of a node fill a cache line.
  static constexpr std::uint32_t fan_out = 8;

  struct Frontier {
    std::vector<std::uint32_t> nodes;
    std::size_t size = 0;
  };

  [[nodiscard]] const std::int64_t* level_below(std::size_t level) const {
    return nodes_.data() + (level == 0 ? 0 : inner_levels_[level - 1]);
  }

  // Level by level, from the leaves to the root. GCC makes branches of comparisons of `Time`s.
  std::vector<std::int64_t> nodes_;
  std::vector<std::uint32_t> inner_levels_;  // Where each begins.
  std::vector<Frontier> searched_;           // By inner level.
};

}  // namespace tactus::detail
