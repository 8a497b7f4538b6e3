// The search for the shortest cycle time is shown as its best run, with the trials beside it.
#include <fmt/format.h>

#include <algorithm>

#include "network/network_output.hpp"

namespace tactus::report {
namespace {

const noc::Result& shown_run(const noc::Pacing& pacing) {
  return pacing.cycle_time ? pacing.paced : pacing.logical;
}

Findings pacing_findings(const NetworkPacing& paced) {
  const noc::Pacing& pacing = paced.pacing;
  Findings findings = findings_of(shown_run(pacing), paced.config, paced.study.setup);
  const Duration flat_out =
      pacing.logical.report.run_time / std::max<std::int64_t>(paced.study.cycles, 1);
  const bool agrees = pacing.cycle_time && pacing.paced.figures == pacing.logical.figures;

  Json trials = Json::array();
  for (const auto& [cycle_time, workers, missed] : pacing.trials) {
    trials.push_back(
        {{"cycle_time_ns", cycle_time.count()}, {"workers", workers}, {"missed_share", missed}});
    findings.table.rows.emplace_back(
        trials.size() == 1 ? "tried" : "",
        fmt::format("{} on {}: {:.2f}% missed", rounded(cycle_time), workers, 100 * missed));
  }
  findings.more["pacing"] = {
      {"cycle_time_ns", pacing.cycle_time ? Json(pacing.cycle_time->count()) : Json()},
      {"logical_cycle_time_ns", flat_out.count()},
      {"same_figures", agrees},
      {"trials", trials},
      {"logical", report::to_json(pacing.logical.figures, paced.config)}};
  if (pacing.cycle_time)
    findings.table.rows.emplace_back("shortest cycle", rounded(*pacing.cycle_time));
  findings.table.rows.emplace_back(
      "logical run", fmt::format("{} a cycle, with {}", rounded(flat_out),
                                 agrees ? "the same figures"
                                        : fmt::format("a packet latency of {:.2f}",
                                                      pacing.logical.figures.packet_latency)));
  return findings;
}

Report shown_report(const NetworkPacing& paced) {
  Report report = shown_run(paced.pacing).report;
  if (paced.was_stopped) report.stop_reason = StopReason::stopped;
  return report;
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const NetworkPacing& paced) {
  const Report report = shown_report(paced);
  print_summary(out, pacing_findings(paced), report, was_interrupted(report));
  return out;
}

void write_json(std::ostream& out, const NetworkPacing& paced) {
  const Report report = shown_report(paced);
  print_json(out, pacing_findings(paced), report, was_interrupted(report));
}

}  // namespace tactus::report
