// A run's report, together with what is known of its model.
#pragma once

#include <string>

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

/// Without the report's warnings.
void print_summary(std::ostream& out, const Findings& findings, const Report& report,
                   bool interrupted);
void print_json(std::ostream& out, const Findings& findings, const Report& report,
                bool interrupted);

}  // namespace tactus::report
