// Counts are summed, the worst latency is the worst of all, and all else is a mean. The runs are
// independent, so the squares of their intervals add.
#include "study/means.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace tactus::noc {
namespace {

Figures mean_of(const std::vector<Figures>& runs) {
  const auto count = static_cast<double>(runs.size());
  const auto mean = [&](auto value_of) {
    double sum = 0;
    for (const Figures& run : runs) sum += static_cast<double>(std::invoke(value_of, run));
    return sum / count;
  };
  const auto worst = std::ranges::max_element(runs, {}, [](const Figures& run) {
    return std::pair{run.verdict == Verdict::saturated, run.verdict != Verdict::stable};
  });
  Figures all{worst->verdict, worst->reason, {}, std::llround(mean(&Figures::cycles)), 0, 0, 0, {}};

  for (const auto figure :
       {&Figures::packet_latency, &Figures::network_latency, &Figures::hops,
        &Figures::offered_flit_rate, &Figures::injected_flit_rate, &Figures::accepted_flit_rate,
        &Figures::offered_packet_rate, &Figures::injected_packet_rate})
    all.*figure = mean(figure);
  for (const auto interval : {&Figures::packet_latency_ci, &Figures::network_latency_ci,
                              &Figures::hops_ci, &Figures::accepted_flit_rate_ci})
    all.*interval = std::sqrt(
        mean([interval](const Figures& run) { return run.*interval * run.*interval; }) / count);
  for (const auto rank :
       {&Percentiles::p50, &Percentiles::p90, &Percentiles::p99, &Percentiles::p999})
    all.packet_latencies.*rank = static_cast<std::uint32_t>(
        std::llround(mean([rank](const Figures& run) { return run.packet_latencies.*rank; })));
  for (const Figures& run : runs) {
    all.packet_latencies.max = std::max(all.packet_latencies.max, run.packet_latencies.max);
    for (const auto total : {&Figures::packets, &Figures::flits_injected, &Figures::flits_ejected,
                             &Figures::flits_in_flight})
      all.*total += run.*total;
  }
  if (std::ranges::all_of(runs, [](const Figures& run) { return run.time_to_finish.has_value(); }))
    all.time_to_finish = mean([](const Figures& run) { return run.time_to_finish.value_or(0); });
  return all;
}

}  // namespace

void take_means(Result& result) {
  const Run& last = result.runs.back();
  result.figures = last.figures;
  result.classes = last.classes;
  if (result.runs.size() == 1 || last.was_abandoned) return;

  std::vector<Figures> each(result.runs.size());
  std::ranges::transform(result.runs, each.begin(), &Run::figures);
  result.figures = mean_of(each);
  for (std::size_t number = 0; number < result.classes.size(); ++number) {
    std::ranges::transform(result.runs, each.begin(),
                           [number](const Run& run) { return run.classes[number]; });
    result.classes[number] = mean_of(each);
  }
}

}  // namespace tactus::noc
