// Each point has a core to itself. The threads here only wait for those runs, so they are plain
// ones, and none is left behind.
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <mutex>
#include <tactus/error.hpp>
#include <tactus/host.hpp>
#include <tactus/noc/study.hpp>

#include "config/rules.hpp"
#include "study/study_run.hpp"

namespace tactus::noc {
namespace {

/// Of the saturation rate: how closely it is found, and how many points the curve below it has.
constexpr double resolution = 0.02;
constexpr int curve_points = 8;
/// Nothing is looked for below this share of a full load.
constexpr double lightest_load = 1e-4;

Config at_rate(Config config, double rate) {
  for (TrafficClass& other : config.other_classes)
    other.injection_rate =
        config.injection_rate > 0 ? rate * (other.injection_rate / config.injection_rate) : rate;
  config.injection_rate = rate;
  return config;
}

std::optional<Violation> violation_at(double rate, const Config& config, const Study& study) {
  return find_violation(at_rate(config, rate), study.setup.plugins);
}

double to_three_figures(double rate) {
  const double scale = std::pow(10, 2 - std::floor(std::log10(rate)));
  return std::round(rate * scale) / scale;
}

bool is_overloaded(const Point& point) {
  return point.figures.verdict == Verdict::saturated ||
         point.figures.verdict == Verdict::deadlocked;
}

class Sweeper {
 public:
  Sweeper(const Config& config, const Study& study)
      : config_{&config}, study_{&study}, cpus_{study.options.cpus} {
    if (study.options.mode != Mode::logical) throw SetupError{"a sweep runs in logical mode"};
    if (study.setup.has_workload() || study.setup.on_packet || study.setup.on_arrival ||
        study.setup.congestion)
      throw SetupError{
          "a sweep cannot play a trace or a collective, list packets, or measure congestion"};
    if (config.sim_type == SimType::batch)
      throw SetupError{"a batch has no injection rate to sweep"};
    std::size_t jobs = cpus_.size();
    if (cpus_.empty()) {
      const Host host = describe_host();
      cpus_ = host.cpus;
      jobs = host.usable_cores();
    }
    jobs_ = study.options.workers > 0 ? study.options.workers : jobs;
  }

  /// Runs those of the rates that it has no point for.
  void run(std::vector<double> rates) {
    // The highest loads take the longest, so they go first.
    std::ranges::sort(rates, std::greater{});
    rates.erase(std::ranges::unique(rates).begin(), rates.end());
    std::erase_if(rates, [this](double rate) {
      return std::ranges::count(points_, rate, &Point::injection_rate) > 0;
    });
    for (const double rate : rates) {
      if (const auto violation = violation_at(rate, *config_, *study_))
        throw SetupError{config_->classes() > 1
                             ? fmt::format("with class 0 at {} and the others in proportion, {}",
                                           rate, violation->message)
                             : violation->message};
    }
    needed_ += rates.size();

    std::atomic<std::size_t> next = 0;
    std::vector<std::future<void>> jobs;
    for (std::size_t job = 0; job < std::min(jobs_, rates.size()); ++job) {
      jobs.push_back(std::async(std::launch::async, [&, cpu = cpus_[job % cpus_.size()]] {
        for (std::size_t i = next++; i < rates.size() && !is_stopped(); i = next++)
          run_point(rates[i], cpu);
      }));
    }
    for (std::future<void>& job : jobs) job.get();
    std::ranges::sort(points_, {}, &Point::injection_rate);
  }

  void expect(std::size_t more) { expected_ = more; }
  [[nodiscard]] bool is_stopped() const { return study_->stop.stop_requested(); }
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

 private:
  void run_point(double rate, unsigned cpu) {
    Options options = study_->options;
    options.workers = 1;
    options.cpus = {cpu};
    const std::optional<Result> result =
        run_in_study(at_rate(*config_, rate), options, study_->setup, *study_);
    if (!result) return;
    const std::scoped_lock lock{mutex_};
    points_.push_back({rate, result->figures});
    if (study_->on_progress) study_->on_progress(points_.size(), needed_ + expected_);
  }

  const Config* config_;
  const Study* study_;
  std::vector<unsigned> cpus_;
  std::size_t jobs_;
  std::size_t needed_ = 0;
  std::size_t expected_ = 0;
  std::mutex mutex_;
  std::vector<Point> points_;
};

/// A flit in every cycle, or as near to that as the injection process can come.
double full_load(const Config& config, const Study& study) {
  double rate =
      to_three_figures(config.injection_rate_uses_flits ? 1 : 1 / config.flits_per_packet());
  for (int tries = 0; tries < 100 && violation_at(rate, config, study); ++tries)
    rate = to_three_figures(0.9 * rate);
  return rate;
}

}  // namespace

std::vector<Point> sweep(const Config& config, std::span<const double> rates, const Study& study) {
  Sweeper sweeper{config, study};
  sweeper.run({rates.begin(), rates.end()});
  return sweeper.points();
}

// Two probes a round whatever the host, so that the answer does not depend on it.
std::vector<Point> sweep_to_saturation(const Config& config, const Study& study) {
  Sweeper sweeper{config, study};
  const double full = full_load(config, study);
  double low = 0;
  double high = full;
  sweeper.expect(curve_points);
  while (high - low > resolution * high && high > lightest_load * full && !sweeper.is_stopped()) {
    sweeper.run(
        {to_three_figures(((2 * low) + high) / 3), to_three_figures((low + (2 * high)) / 3)});
    for (const Point& point : sweeper.points()) {
      if (is_overloaded(point)) {
        high = point.injection_rate;
        break;
      }
      low = point.injection_rate;
    }
  }

  std::vector<double> curve{high};
  for (int i = 1; i <= curve_points && low > 0; ++i)
    curve.push_back(to_three_figures(low * i / (curve_points + 1)));
  sweeper.expect(0);
  if (!sweeper.is_stopped()) sweeper.run(curve);
  return sweeper.points();
}

Saturation saturation_of(std::span<const Point> points) {
  Saturation saturation;
  for (const Point& point : points) {
    if (point.figures.verdict == Verdict::stable) saturation.last_stable = point;
    if (is_overloaded(point)) saturation.first_unstable = point;
    if (saturation.first_unstable) break;
  }
  return saturation;
}

}  // namespace tactus::noc
