// The dark line on the floor.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "examples/robot/signals.hpp"

namespace tactus::examples {

/// East and north, in metres.
using Point = std::complex<double>;

/// A straight with a junction on it, whose branch to the right bends left to the destination.
struct Line {
  static constexpr double half_width = 0.05;
  static constexpr double destination_radius = 0.15;
  static constexpr Point junction{2, 0};

  std::vector<Point> straight{{0, 0}, {3, 0}};
  std::vector<Point> branch = bend();

  [[nodiscard]] Light seen_at(Point point) const {
    if (std::abs(point - branch.back()) <= destination_radius) return Light::all_dark;
    if (std::abs(point - junction) <= half_width) return Light::junction;
    return is_on(straight, point) || is_on(branch, point) ? Light::dark : Light::bright;
  }

 private:
  static std::vector<Point> bend() {
    constexpr double radius = 1.5;
    constexpr int chords = 36;
    const Point centre = junction + Point{radius, -1};
    std::vector<Point> points{junction};
    for (int i = 0; i <= chords; ++i)
      points.push_back(centre - std::polar(radius, std::numbers::pi * i / chords));
    return points;
  }

  static bool is_on(const std::vector<Point>& points, Point point) {
    const auto is_near = [point](Point from, Point to) {
      const double along = std::clamp(((point - from) / (to - from)).real(), 0.0, 1.0);
      return std::abs(from + along * (to - from) - point) <= half_width;
    };
    return std::ranges::adjacent_find(points, is_near) != points.end();
  }
};

}  // namespace tactus::examples
