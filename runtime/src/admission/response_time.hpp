// The worst response time of Mello and Wainer's I-DEVS schedulability test.
#pragma once

#include <tactus/time.hpp>

namespace tactus::detail {

/// The least R with R = cost + ceil(R / period) * ahead, where `ahead` is the cost of all ready
/// work of higher priority. That has one period, so the paper's iteration has a closed form.
[[nodiscard]] constexpr Duration response_time(Duration cost, Duration ahead, Duration period) {
  if (cost == Duration{} || ahead == Duration{}) return cost;
  if (period <= ahead) return infinity;
  const std::int64_t periods = ((cost - Duration::from_ns(1)) / (period - ahead)) + 1;
  return cost + ahead * periods;
}

}  // namespace tactus::detail
