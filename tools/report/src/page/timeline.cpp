// The bins double in width whenever the run outgrows them.
#include <algorithm>
#include <numeric>
#include <tactus/report/timeline.hpp>

namespace tactus::report {
namespace {

constexpr std::size_t max_lanes = 32;
constexpr std::size_t max_curves = 6;
/// In jobs of one worker: what is kept of the opening and on each side of a miss, and what is in
/// view.
constexpr std::size_t opening_jobs = 1000;
constexpr std::size_t jobs_beside_a_miss = 200;
constexpr std::size_t jobs_in_view = 40;

Lanes::Span span_of(const JobRecord& job, std::size_t lane) {
  std::string kind = job.is_optional ? "optional" : "mandatory";
  if (job.is_input) kind = "input";
  if (job.outcome != Outcome::met) kind = to_string(job.outcome);
  const std::string label =
      job.model->name() + (job.state.empty() ? "" : '.' + std::string{job.state});
  return {lane,        label, kind, job.start, job.end, job.is_input ? infinity : job.release,
          job.deadline};
}

std::string worker_name(std::size_t worker) { return "worker " + std::to_string(worker); }

}  // namespace

void Timeline::add(const JobRecord& job) {
  if (job.worker >= cores_.size()) cores_.resize(job.worker + 1);
  Core& core = cores_[job.worker];
  add_to_sums(job, core);
  if (!core.miss && job.outcome == Outcome::missed && !job.is_optional && !job.is_slice)
    core.miss = job;
  // Its slices show when it ran.
  if (job.is_preemptible && !job.is_slice && job.end > job.start) return;
  if (job.worker < max_lanes && core.opening.size() < opening_jobs) core.opening.push_back(job);
  if (core.recent.size() == 2 * jobs_beside_a_miss) return;
  core.recent.push_back(job);
  if (!core.miss && core.recent.size() > jobs_beside_a_miss) core.recent.pop_front();
}

void Timeline::add_to_sums(const JobRecord& job, Core& core) {
  const auto halve = [](Sums& sums) {
    for (std::size_t bin = 0; bin < bins; ++bin)
      sums[bin] = 2 * bin < bins ? sums[2 * bin] + sums[(2 * bin) + 1] : 0;
  };
  for (end_ = std::max(end_, job.end); end_ >= bin_ * bins; bin_ += bin_) {
    for (Core& each : cores_) halve(each.busy);
    halve(missed_);
    halve(discarded_);
  }
  auto bin = static_cast<std::size_t>(std::max(job.start, Time{}) / bin_);
  if (!job.is_slice) {
    if (job.outcome == Outcome::missed && !job.is_optional) ++missed_[bin];
    if (job.outcome == Outcome::discarded) ++discarded_[bin];
    if (job.is_preemptible) return;
  }
  for (; bin_ * bin < job.end; ++bin)
    core.busy[bin] +=
        (std::min(job.end, bin_ * (bin + 1)) - std::max(job.start, bin_ * bin)).seconds();
}

Lanes Timeline::opening() const {
  Lanes chart;
  Time known_until = end_;
  chart.view = {end_, end_};
  for (std::size_t worker = 0; worker < std::min(cores_.size(), max_lanes); ++worker) {
    const std::vector<JobRecord>& jobs = cores_[worker].opening;
    chart.lanes.push_back(worker_name(worker));
    if (!jobs.empty()) chart.view.first = std::min(chart.view.first, jobs.front().release);
    if (jobs.size() > jobs_in_view)
      chart.view.second = std::min(chart.view.second, jobs[jobs_in_view].end);
    if (jobs.size() == opening_jobs) known_until = std::min(known_until, jobs.back().end);
  }
  for (std::size_t worker = 0; worker < chart.lanes.size(); ++worker) {
    for (const JobRecord& job : cores_[worker].opening) {
      if (job.start <= known_until) chart.spans.push_back(span_of(job, worker));
    }
  }
  return chart;
}

std::optional<Lanes> Timeline::around_first_miss() const {
  const auto first = std::ranges::min_element(
      cores_, {}, [](const Core& core) { return core.miss ? core.miss->deadline : infinity; });
  const std::optional<JobRecord>& miss = first->miss;
  if (!miss) return std::nullopt;
  const Duration margin = 2 * (miss->end - miss->release);
  Lanes chart{{worker_name(miss->worker)},
              {},
              {std::max(Time{}, miss->release - margin), miss->end + margin},
              {{miss->release, miss->deadline}}};
  for (const JobRecord& job : first->recent) chart.spans.push_back(span_of(job, 0));
  return chart;
}

/// In stretches of a few bins, so that a curve shows more than single jobs. The last may be
/// shorter.
Lines::Series Timeline::over_time(std::string name, const Sums& sums, double most) const {
  constexpr std::size_t stretch = 4;
  Lines::Series series{std::move(name), {}};
  for (std::size_t bin = 0; bin_ * bin < end_; bin += stretch) {
    const Duration span = std::min(bin_ * stretch, end_ - bin_ * bin);
    const double sum = std::reduce(&sums[bin], &sums[bin] + stretch);
    series.points.emplace_back((bin_ * bin + span / 2).count(),
                               std::min(sum / span.seconds(), most));
  }
  return series;
}

void Timeline::add_to(Page& page) const {
  if (cores_.empty()) return;
  const std::string how =
      " Scroll to zoom, drag to move, and point at a job to see its own release and deadline.";
  if (auto miss = around_first_miss())
    page.sections.push_back(
        {"The first mandatory miss", "It had the shaded time." + how, std::move(*miss)});
  page.sections.push_back(
      {"The first jobs on each worker",
       (cores_.size() > max_lanes
            ? "Only the first " + std::to_string(max_lanes) + " workers are shown."
            : "") +
           how,
       opening()});

  const Axis time{"time", Axis::Unit::nanoseconds};
  Lines busy{time, {"busy", Axis::Unit::share}, {}};
  std::vector<std::pair<double, std::size_t>> busiest;
  busiest.reserve(cores_.size());
  for (const Core& core : cores_)
    busiest.emplace_back(-std::reduce(core.busy.begin(), core.busy.end()), busiest.size());
  std::ranges::sort(busiest);
  busiest.resize(std::min(busiest.size(), max_curves));
  for (const auto& [idleness, worker] : busiest)
    busy.series.push_back(over_time(worker_name(worker), cores_[worker].busy, 1));
  page.sections.push_back(
      {"Load through the run", cores_.size() > max_curves ? "Of the busiest workers." : "", busy});
  if (missed_ != Sums{} || discarded_ != Sums{}) {
    page.sections.push_back(
        {"Misses and discards through the run", "",
         Lines{time,
               {"a second"},
               {over_time("missed", missed_), over_time("discarded", discarded_)}}});
  }
}

}  // namespace tactus::report
