// What a cost in a design comes to under a load.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <tactus/error.hpp>
#include <tactus/time.hpp>

namespace tactus::machine {

inline constexpr double max_load = 1e6;

inline void check_load(double load) {
  if (std::isnan(load) || load < 0 || load > max_load)
    throw SetupError{fmt::format("the load must be from 0 to {:.0f}, but is {}", max_load, load)};
}

inline Duration scaled(Duration cost, double load) {
  const double ns = static_cast<double>(cost.count()) * load;
  if (ns >= 0x1p62)
    throw SetupError{
        fmt::format("a cost of {} is too long at a load of {}", to_string(cost), load)};
  return Duration::from_ns(std::llround(ns));
}

}  // namespace tactus::machine
