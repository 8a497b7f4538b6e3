// Prints a run's report with what a command has to say of its model.
#pragma once

#include <string>

#include "command/exit.hpp"
#include "output/format.hpp"

namespace tactus::report {

/// In both forms.
struct Findings {
  Table table;
  std::string json_key;
  Json json;
  /// Further keys, beside that one.
  Json more = Json::object();
};

/// For the built-in models and model files, which never stop their own runs.
[[nodiscard]] inline bool was_interrupted(const Report& report) {
  return report.stop_reason == StopReason::stopped;
}

/// Returns the exit status.
[[nodiscard]] Exit print_run(const Findings& findings, const Report& report, bool as_json,
                             bool interrupted);
[[nodiscard]] inline Exit print_run(const Findings& findings, const Report& report, bool as_json) {
  return print_run(findings, report, as_json, was_interrupted(report));
}

}  // namespace tactus::report
