// The links between all workers, and how long news takes to cross them.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "engine/door.hpp"
#include "engine/link.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

class Fabric {
 public:
  explicit Fabric(const Plan& plan);

  /// The workers, and the observers after them.
  [[nodiscard]] std::uint32_t parties() const { return parties_; }
  [[nodiscard]] std::uint32_t observers() const { return parties_ - 1; }

  /// In the plan's order.
  [[nodiscard]] std::deque<Link>& links() { return links_; }
  [[nodiscard]] const std::deque<Link>& links() const { return links_; }

  /// Of the workers that take outside input on the real clock.
  [[nodiscard]] const std::map<std::uint32_t, Door>& doors() const { return doors_; }
  [[nodiscard]] Door& door(std::uint32_t worker) { return doors_.at(worker); }

  /// The least sum of lookaheads on a path, or `infinity` if there is none.
  [[nodiscard]] Duration distance(std::uint32_t from, std::uint32_t to) const {
    return distances_[cell(from, to)];
  }

 private:
  [[nodiscard]] std::size_t cell(std::size_t from, std::size_t to) const {
    return (from * parties_) + to;
  }

  std::uint32_t parties_;
  std::deque<Link> links_;
  std::map<std::uint32_t, Door> doors_;
  std::vector<Duration> distances_;
};

}  // namespace tactus::detail
