// Figures 39 and 40 of the RTDEVS/CORBA dissertation.
#pragma once

#include <map>
#include <tactus/report/page.hpp>
#include <utility>
#include <vector>

#include "examples/building/monitoring_unit.hpp"

namespace tactus::cli {

/// Keeps the curves of the lowest floors' rooms, and those of other rooms from their first guest
/// on.
class RoomCurves {
 public:
  void add(Time time, const examples::Observation& observation);
  [[nodiscard]] report::Page figures(Time end) const;

 private:
  using Points = std::vector<std::pair<double, double>>;
  /// A floor and a room on it.
  using Place = std::pair<std::size_t, std::size_t>;

  struct Curves {
    /// Every `stride`th reading, so that a long run takes no more memory.
    Points temperatures;
    std::uint64_t readings = 0;
    std::uint64_t stride = 1;
    Points set_points;
    bool had_guest = false;
  };

  std::map<Place, Curves> rooms_;
};

}  // namespace tactus::cli
