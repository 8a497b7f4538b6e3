// Means and variances are updated as in West, "Updating Mean and Variance Estimates". The bins of a
// series double in width whenever the run outgrows them.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <tactus/error.hpp>
#include <tactus/statistics.hpp>

#include "model/access.hpp"

namespace tactus {
namespace {

constexpr std::int64_t max_bins = 128;

}  // namespace

Statistic::Statistic(Atomic* owner, std::string name, bool is_time_weighted)
    : owner_{owner}, name_{std::move(name)}, is_time_weighted_{is_time_weighted} {
  if (detail::Access::identity(*owner).has_been_planned)
    throw SetupError{"the statistic " + name_ +
                     " is too late for a report; make it with its model"};
  auto& statistics = detail::Access::identity(*owner).statistics;
  if (!statistics) statistics = std::make_unique<std::vector<Statistic*>>();
  if (std::ranges::count(*statistics, name_, &Statistic::name_) > 0)
    throw SetupError{"a model has two statistics named " + name_};
  statistics->push_back(this);
}

Statistic::~Statistic() { std::erase(*detail::Access::identity(*owner_).statistics, this); }

void Statistic::checkpoint(Archive& archive) {
  archive.expect("statistic in place of " + name_, name_);
  archive(is_duration_, count_, level_, level_since_, sums_.weight, sums_.mean, sums_.squares,
          sums_.min, sums_.max, sums_.bin_width, sums_.bins);
}

void Statistic::forget_values() {
  count_ = 0;
  sums_ = {.bin_width = sums_.bin_width, .bins = std::move(sums_.bins)};
}

void Statistic::Sums::add(double value, double value_weight) {
  min = weight == 0 ? value : std::min(min, value);
  max = weight == 0 ? value : std::max(max, value);
  weight += value_weight;
  const double away = value - mean;
  mean += away * (value_weight / weight);
  squares += value_weight * away * (value - mean);
}

Statistic::Bin& Statistic::Sums::bin_at(Time time) {
  for (; time / bin_width >= max_bins; bin_width += bin_width) {
    for (std::size_t i = 1; i < bins.size(); ++i) {
      const Bin old = std::exchange(bins[i], {});
      bins[i / 2] = {bins[i / 2].sum + old.sum, bins[i / 2].weight + old.weight};
    }
    bins.resize((bins.size() + 1) / 2);
  }
  const auto index = static_cast<std::size_t>(time / bin_width);
  if (index >= bins.size()) bins.resize(index + 1);
  return bins[index];
}

void Statistic::Sums::hold(double value, Time from, Time to, Time warm_up) {
  if (to <= from) return;
  if (to > warm_up) add(value, (to - std::max(from, warm_up)).seconds());
  bin_at(to - Duration::from_ns(1));
  while (from < to) {
    const Time end = std::min(to, from - from % bin_width + bin_width);
    Bin& bin = bin_at(from);
    bin.sum += value * (end - from).seconds();
    bin.weight += (end - from).seconds();
    from = end;
  }
}

Time Statistic::count(double value) {
  if (!std::isfinite(value))
    throw Error{fmt::format("the statistic {} was given {}", name_, value)};
  const Time now = detail::Access::now(*owner_);
  if (now >= warm_up_) ++count_;
  return now;
}

void Mean::record(double value) {
  const Time now = count(value);
  if (now >= warm_up_) sums_.add(value, 1);
  Bin& bin = sums_.bin_at(now);
  bin.sum += value;
  ++bin.weight;
}

void Mean::record(Duration value) {
  is_duration_ = true;
  record(value.is_infinite() ? std::numeric_limits<double>::infinity() : value.seconds());
}

void TimeWeightedMean::set(double level) {
  const Time now = count(level);
  sums_.hold(level_, level_since_, now, warm_up_);
  level_ = level;
  level_since_ = now;
}

StatisticReport Statistic::report(Time end) const {
  Sums sums = sums_;
  if (is_time_weighted_) sums.hold(level_, level_since_, end, warm_up_);
  const auto known = [&sums](double value) {
    return sums.weight > 0 ? value : std::numeric_limits<double>::quiet_NaN();
  };
  StatisticReport report{owner_->path(),
                         name_,
                         is_time_weighted_,
                         is_duration_,
                         count_,
                         known(sums.mean),
                         known(std::sqrt(sums.squares / sums.weight)),
                         known(sums.min),
                         known(sums.max),
                         {}};
  for (std::size_t i = 0; i < sums.bins.size(); ++i) {
    const Time from = sums.bin_width * i;
    if (const auto [sum, weight] = sums.bins[i]; weight > 0)
      report.series.push_back({from, std::clamp(end, from, from + sums.bin_width), sum / weight});
  }
  return report;
}

}  // namespace tactus
