// The jobs of a run of a design in `predict` mode, with each computation at its worst.
#pragma once

#include <optional>
#include <string>
#include <tactus/report.hpp>
#include <vector>

#include "analysis/model_index.hpp"

namespace tactus::machine {

struct JobList {
  struct Job {
    std::uint32_t member;
    std::uint32_t state;
    /// Its model and its state's name are gone.
    JobRecord record;
  };

  /// The question must have a placement. The run is stopped after about `most` jobs.
  JobList(const ModelIndex& models, const Question& question, std::size_t most);

  /// In order of their starts. Of a run that was stopped, none is missing before the last.
  std::vector<Job> jobs;
  Report report;
  /// Why the run could not go on, if it could not.
  std::string failure;
};

}  // namespace tactus::machine
