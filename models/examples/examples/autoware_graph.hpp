// The nodes of the Autoware reference system (ros-realtime/reference-system), and what each reads.
#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>
#include <tactus/time.hpp>
#include <vector>

namespace tactus::examples {

struct AutowareNode {
  enum class Kind : std::uint8_t {
    sensor,     ///< Sends at its period, at no cost.
    transform,  ///< Runs for each input.
    fusion,     ///< Runs once both its inputs have come.
    cyclic,     ///< Runs at its period, on the latest of each input.
    command,    ///< Takes its input, at no cost.
  };

  std::string_view name;
  Kind kind;
  /// Its own, or that of the slowest sensor that drives it.
  Duration period;
  std::vector<std::string_view> inputs{};
  /// Whether it is on the way from the lidars to the collision estimator.
  bool is_hot = false;

  [[nodiscard]] bool has_work() const { return kind != Kind::sensor && kind != Kind::command; }
};

/// Each comes after those that it reads. The cluster detector has two callbacks that share nothing,
/// and so is two nodes here.
inline std::vector<AutowareNode> autoware_graph() {
  using enum AutowareNode::Kind;
  using std::chrono_literals::operator""ms;
  return {
      {"FrontLidarDriver", sensor, 100ms, {}, true},
      {"RearLidarDriver", sensor, 100ms, {}, true},
      {"PointsTransformerFront", transform, 100ms, {"FrontLidarDriver"}, true},
      {"PointsTransformerRear", transform, 100ms, {"RearLidarDriver"}, true},
      {"PointCloudFusion",
       fusion,
       100ms,
       {"PointsTransformerFront", "PointsTransformerRear"},
       true},
      {"RayGroundFilter", transform, 100ms, {"PointCloudFusion"}, true},
      {"EuclideanClusterDetector", transform, 100ms, {"RayGroundFilter"}, true},
      {"ObjectCollisionEstimator", transform, 100ms, {"EuclideanClusterDetector"}, true},

      {"EuclideanClusterSettings", sensor, 25ms},
      {"EuclideanIntersection", transform, 25ms, {"EuclideanClusterSettings"}},
      {"IntersectionOutput", command, 25ms, {"EuclideanIntersection"}},

      {"PointCloudMap", sensor, 120ms},
      {"PointCloudMapLoader", transform, 120ms, {"PointCloudMap"}},
      {"VoxelGridDownsampler", transform, 100ms, {"PointCloudFusion"}},
      {"NDTLocalizer", fusion, 120ms, {"VoxelGridDownsampler", "PointCloudMapLoader"}},

      {"Visualizer", sensor, 60ms},
      {"Lanelet2Map", sensor, 100ms},
      {"Lanelet2GlobalPlanner", fusion, 120ms, {"Visualizer", "NDTLocalizer"}},
      {"Lanelet2MapLoader", fusion, 120ms, {"Lanelet2Map", "Lanelet2GlobalPlanner"}},
      {"ParkingPlanner", transform, 120ms, {"Lanelet2MapLoader"}},
      {"LanePlanner", transform, 120ms, {"Lanelet2MapLoader"}},

      {"BehaviorPlanner",
       cyclic,
       100ms,
       {"ObjectCollisionEstimator", "NDTLocalizer", "Lanelet2GlobalPlanner", "Lanelet2MapLoader",
        "ParkingPlanner", "LanePlanner"}},
      {"MPCController", transform, 100ms, {"BehaviorPlanner"}},
      {"VehicleInterface", fusion, 100ms, {"MPCController", "BehaviorPlanner"}},
      {"VehicleDBWSystem", command, 100ms, {"VehicleInterface"}},
  };
}

}  // namespace tactus::examples
