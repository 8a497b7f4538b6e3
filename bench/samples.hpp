// Repeated measurements of one thing.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

namespace tactus::bench {

class Samples {
 public:
  void add(double value) { sorted_.insert(std::ranges::upper_bound(sorted_, value), value); }

  [[nodiscard]] double median() const {
    return (sorted_.at((sorted_.size() - 1) / 2) + sorted_.at(sorted_.size() / 2)) / 2;
  }

  /// "median (least to most)"
  [[nodiscard]] std::string text(int decimals) const {
    return fmt::format("{1:.{0}f} ({2:.{0}f} to {3:.{0}f})", decimals, median(), sorted_.front(),
                       sorted_.back());
  }

 private:
  std::vector<double> sorted_;
};

}  // namespace tactus::bench
