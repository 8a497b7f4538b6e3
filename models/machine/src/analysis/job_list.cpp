// A stop leaves the schedule before it as it was, where an end would have hidden later releases.
#include "analysis/job_list.hpp"

#include <algorithm>
#include <tactus/machine/machines.hpp>
#include <unordered_map>

namespace tactus::machine {

JobList::JobList(const ModelIndex& models, const Question& question, std::size_t most) {
  Design worst = models.design();
  for (Design::Model& model : worst.models) {
    for (Design::State& state : model.states) {
      state.work = cost_of(state);
      state.max_work.reset();
    }
  }
  const Placement placement = question.placement.value_or(Placement{});
  Machines machines{worst, question.load};
  machines.place(placement);
  Options options = question.options;
  options.mode = Mode::predict;
  options.workers = placement.workers;
  Runtime runtime{machines, options};
  machines.script(runtime);

  std::unordered_map<const Component*, std::uint32_t> member_of;
  for (const Structure::Model& model : runtime.structure().models)
    member_of.emplace(model.model, member_of.size());
  runtime.observe_jobs([&](JobRecord job) {
    if (jobs.size() == most) runtime.stop();
    if (job.is_slice) return;
    const std::uint32_t member = member_of.at(std::exchange(job.model, nullptr));
    const std::vector<Design::State>& states = models[member].model->states;
    const auto state =
        std::ranges::find(states, std::exchange(job.state, {}), &Design::State::name);
    jobs.push_back({member, static_cast<std::uint32_t>(state - states.begin()), job});
  });
  try {
    report = runtime.run();
  } catch (const RunError& error) {
    failure = error.what();
    report = runtime.report();
  }
  std::ranges::stable_sort(
      jobs, {}, [](const Job& job) { return std::pair{job.record.start, job.record.worker}; });
  if (report.stop_reason == StopReason::stopped)
    std::erase_if(jobs, [this](const Job& job) { return job.record.start >= report.now; });
}

}  // namespace tactus::machine
