// Student's t distribution.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

namespace tactus::report {

/// The t that a variable stays within, either side of zero, with the probability `confidence`.
///
/// For whole degrees of freedom that probability is a finite series in the angle atan(t / sqrt(n)):
/// Abramowitz and Stegun, "Handbook of Mathematical Functions", 26.7.3 and 26.7.4.
[[nodiscard]] inline double student_t(double confidence, std::size_t degrees) {
  const auto probability = [degrees](double angle) {
    const double cosine = std::cos(angle);
    const bool is_odd = degrees % 2 == 1;
    double sum = 0;
    double term = is_odd ? cosine : 1;
    for (std::size_t power = degrees % 2; power + 2 <= degrees; power += 2) {
      sum += term;
      term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
    }
    sum *= std::sin(angle);
    return is_odd ? 2 / std::numbers::pi * (angle + sum) : sum;
  };
  double low = 0;
  double high = std::numbers::pi / 2;
  for (int halvings = 0; halvings < 60; ++halvings) {
    const double middle = (low + high) / 2;
    (probability(middle) < confidence ? low : high) = middle;
  }
  return std::sqrt(static_cast<double>(degrees)) * std::tan(low);
}

}  // namespace tactus::report
