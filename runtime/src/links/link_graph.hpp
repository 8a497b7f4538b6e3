// The links between all workers, and how long news takes to cross them.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "links/input_bound.hpp"
#include "links/link.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

class LinkGraph {
 public:
  /// Workers that go in lockstep have links only to the observers.
  explicit LinkGraph(const Plan& plan, bool in_lockstep = false);

  [[nodiscard]] const WorkerNumbering& numbering() const { return numbering_; }
  /// This rank's workers, and its observers after them.
  [[nodiscard]] std::uint32_t parties() const { return numbering_.workers + 1; }
  [[nodiscard]] std::uint32_t observers() const { return numbering_.workers; }

  /// In the plan's order. Those of other ranks are copies that the relay keeps up to date.
  [[nodiscard]] std::deque<Link>& links() { return links_; }
  [[nodiscard]] const std::deque<Link>& links() const { return links_; }

  /// In the plan's order.
  [[nodiscard]] const std::vector<Link*>& links_to(std::uint32_t party) const {
    return links_to_[party];
  }

  [[nodiscard]] const std::vector<Link*>& links_from(std::uint32_t party) const {
    return links_from_[party];
  }

  /// Of the workers that take outside input on the real clock.
  [[nodiscard]] const std::map<std::uint32_t, InputBound>& input_bounds() const {
    return input_bounds_;
  }
  [[nodiscard]] InputBound& input_bound(std::uint32_t worker) { return input_bounds_.at(worker); }

  /// The least sum of lookaheads on a path, or `infinity` if there is none.
  [[nodiscard]] Duration distance(std::uint32_t from, std::uint32_t to) const {
    return distances_[cell(from, to)];
  }

 private:
  [[nodiscard]] std::size_t cell(std::size_t from, std::size_t to) const {
    return (from * parties_) + to;
  }

  WorkerNumbering numbering_;
  std::uint32_t parties_;  // Of all ranks.
  std::deque<Link> links_;
  std::vector<std::vector<Link*>> links_to_;
  std::vector<std::vector<Link*>> links_from_;
  std::map<std::uint32_t, InputBound> input_bounds_;
  std::vector<Duration> distances_;
};

}  // namespace tactus::detail
