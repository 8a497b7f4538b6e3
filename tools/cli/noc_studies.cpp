// After Ctrl-C both print the runs that were complete.
#include "noc_studies.hpp"

#include <atomic>
#include <tactus/report/network.hpp>

#include "command/print_run.hpp"
#include "command/range.hpp"
#include "command/runner.hpp"
#include "command/supervisor.hpp"

namespace tactus::cli {
namespace {

template <class Work>
auto supervised(noc::Study& study, Work work) {
  const std::stop_source stop;
  const auto share = std::make_shared<std::atomic<double>>(0);
  study.stop = stop.get_token();
  study.on_progress = [share](std::size_t done, std::size_t needed) {
    *share = static_cast<double>(done) / static_cast<double>(needed);
  };
  const Supervisor supervisor{[&stop] { stop.request_stop(); }, [share] { return share->load(); }};
  return work();
}

/// The heat maps take one more run, at the highest rate that is stable.
NetworkSweep::Congestion measure_congestion(const NetworkSweep& sweep) {
  noc::Config config = sweep.config;
  config.injection_rate =
      saturation_of(sweep.points).last_stable.value_or(sweep.points.front()).injection_rate;
  noc::Setup setup = sweep.study.setup;
  setup.congestion = true;
  noc::Simulation simulation{config, sweep.study.options, setup};
  const Supervisor supervisor{[&simulation] { simulation.stop(); }, [] { return std::nullopt; }};
  const std::int64_t cycles = sweep.study.cycles;
  return {config.injection_rate,
          (cycles > 0 ? simulation.run_cycles(cycles) : simulation.run()).congestion};
}

}  // namespace

Exit run_sweep(const noc::Config& config, noc::Study study, const std::string& range,
               const SweepFiles& files, bool as_json) {
  const std::vector<double> rates =
      range == "auto" ? std::vector<double>{} : range_of("--sweep", range);
  std::optional<OutputFile> csv = open_if_named(files.csv);
  std::optional<OutputFile> page = open_if_named(files.report);
  const Moment began = this_moment();
  const auto points = supervised(study, [&] {
    return rates.empty() ? sweep_to_saturation(config, study) : sweep(config, rates, study);
  });
  NetworkSweep swept{config, points, study, this_moment() - began, study.stop.stop_requested()};

  if (csv && points.empty()) {
    warn(files.csv + " was not written, since no rate was finished");
  } else if (csv) {
    write_csv(csv->stream(), swept);
    csv->finish();
  }
  if (page) {
    if (!swept.was_stopped && !points.empty()) swept.congestion = measure_congestion(swept);
    write_page(page, page_of(swept));
  }
  print_result(swept, as_json);
  return swept.was_stopped ? Exit::interrupted : Exit::ok;
}

Exit run_pacing(const noc::Config& config, noc::Study study, bool as_json) {
  const noc::Pacing pacing = supervised(study, [&] { return find_cycle_time(config, study); });
  const NetworkPacing paced{config, pacing, study, study.stop.stop_requested()};
  const Report& report = (pacing.cycle_time ? pacing.paced : pacing.logical).report;
  for (const std::string& warning : report.warnings) warn(warning);
  print_result(paced, as_json);
  return paced.was_stopped ? Exit::interrupted : Exit::ok;
}

}  // namespace tactus::cli
