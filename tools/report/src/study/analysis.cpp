// The model is built twice: to be watched in logical mode, and to be placed as a prediction is.
#include <algorithm>
#include <tactus/machine/declared.hpp>
#include <tactus/report/analysis.hpp>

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

}  // namespace

machine::Analysis analyze(const Study& study, double load) {
  machine::Question question{load, study.options};
  question.options.mode = Mode::predict;
  question.placement = placement_of(study, question.options);
  // The costs of a design are on the model's clock.
  question.load *= std::exchange(question.options.speed, 1);

  Instance watched{study, {.seed = study.options.seed, .max_steps = study.options.max_steps}};
  const machine::DeclaredDesign declared =
      watched.stoppably(study, [&watched] { return machine::design_of(watched.runtime); });
  machine::Analysis analysis;
  if (declared.obstacle.empty()) {
    analysis = machine::analyze(declared.design, question);
    analysis.assumptions = declared.assumptions;
  } else {
    analysis.reason = "Its future is not known: " + declared.obstacle + '.';
    analysis.names = names_of(declared.design);
    analysis.placement = *question.placement;
  }
  return analysis;
}

}  // namespace tactus::report
