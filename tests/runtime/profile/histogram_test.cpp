// Quantiles against a sorted list.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>
#include <tactus/histogram.hpp>

namespace tactus {
namespace {

RC_GTEST_PROP(Histogram, AQuantileIsNeverLowAndAtMostOnePartIn32High, ()) {
  auto values = *rc::gen::nonEmpty(
      rc::gen::container<std::vector<std::int64_t>>(rc::gen::nonNegative<std::int64_t>()));
  Histogram merged;
  Histogram odd;
  for (const std::int64_t value : values)
    (value % 2 == 0 ? merged : odd).record(Duration::from_ns(value));
  merged.merge(odd);

  std::ranges::sort(values);
  RC_ASSERT(merged.min().count() == values.front());
  RC_ASSERT(merged.quantile(0) == merged.min());
  RC_ASSERT(merged.max().count() == values.back());
  for (const double fraction : {0.01, 0.5, 0.99, 1.0}) {
    const auto rank =
        static_cast<std::size_t>(std::ceil(fraction * static_cast<double>(values.size())));
    const std::int64_t excess = merged.quantile(fraction).count() - values[rank - 1];
    RC_ASSERT(excess >= 0);
    RC_ASSERT(excess <= values[rank - 1] / 32);
  }
}

}  // namespace
}  // namespace tactus
