// The model is built three times: to be placed as a prediction is, to be watched in logical mode,
// and to be predicted itself, as a check of the machines that stood in for it.
#include <fmt/format.h>

#include <algorithm>
#include <tactus/machine/declared.hpp>
#include <tactus/report/analysis.hpp>

#include "output/format.hpp"
#include "study/instance.hpp"

namespace tactus::report {
namespace {

machine::Placement placement_of(const Study& study, const Options& options) {
  const Structure structure = Instance{study, options}.runtime.structure();
  machine::Placement placement{structure.workers, {}};
  for (const Structure::Model& model : structure.models)
    placement.worker_of.push_back(model.worker);
  return placement;
}

void overrule(machine::Analysis& analysis, machine::Analysis::Verdict verdict, std::string reason) {
  analysis.verdict = verdict;
  analysis.reason = std::move(reason);
  analysis.schedulable = false;
  analysis.fewest.reset();
  analysis.max_load.reset();
}

/// The design knows nothing of chains, nor of what the watch was too short to see.
void check_by_prediction(const Study& study, const machine::Question& question,
                         machine::Analysis& analysis) {
  constexpr int periods = 8;
  if (question.load == 0) return;
  Options options = question.options;
  options.workers = analysis.placement.workers;
  Instance instance{study, at_load(options, question.load)};
  const Time end = std::max(analysis.lead_in + periods * analysis.period,
                            study.until.is_infinite() ? Time{} : study.until);
  const Report report = instance.run_until(study, end);
  const auto late = std::ranges::find_if(report.chains,
                                         [](const ChainReport& chain) { return chain.missed > 0; });
  if (!report.misses.empty()) {
    overrule(analysis, machine::Analysis::Verdict::unschedulable,
             "In a prediction of the model itself, " + short_name(report.misses.front().model) +
                 " misses a deadline.");
  } else if (late != report.chains.end()) {
    overrule(analysis, machine::Analysis::Verdict::unschedulable,
             fmt::format("The chain {} takes up to {}, and its deadline is {}.", late->name,
                         rounded(late->latency.max() * question.load),
                         rounded(late->deadline * question.load)));
  }
}

}  // namespace

machine::Analysis analyze(const Study& study, double load) {
  machine::Question question{load, study.options};
  question.options.mode = Mode::predict;
  question.placement = placement_of(study, question.options);
  // The costs of a design are on the model's clock.
  question.load *= std::exchange(question.options.speed, 1);

  Instance watched{study, {.seed = study.options.seed, .max_steps = study.options.max_steps}};
  const machine::DeclaredDesign declared = watched.stoppably(study, [&] {
    return machine::design_of(watched.runtime, study.until.is_infinite() ? Time{} : study.until);
  });
  machine::Analysis analysis;
  if (declared.obstacle.empty()) {
    analysis = machine::analyze(declared.design, question);
    analysis.assumptions = declared.assumptions;
    if (!declared.skipped_port.empty()) {
      overrule(analysis, machine::Analysis::Verdict::undecided,
               declared.skipped_port +
                   " does not send every time, and without preemption even less work can cause a "
                   "miss. If it did send: " +
                   analysis.reason);
    }
    if (analysis.schedulable || !declared.skipped_port.empty())
      check_by_prediction(study, question, analysis);
  } else {
    analysis.reason = "Its future is not known: " + declared.obstacle + '.';
    analysis.names = names_of(declared.design);
    analysis.placement = *question.placement;
  }
  return analysis;
}

}  // namespace tactus::report
