// Prints a run's report with what a command has to say of its model.
#pragma once

#include <iostream>
#include <tactus/report/analysis.hpp>

#include "command/exit.hpp"
#include "output/findings.hpp"

namespace tactus::report {

/// Returns the exit status.
[[nodiscard]] Exit print_run(const Findings& findings, const Report& report, bool as_json,
                             bool interrupted);
[[nodiscard]] inline Exit print_run(const Findings& findings, const Report& report, bool as_json) {
  return print_run(findings, report, as_json, was_interrupted(report));
}

/// Of a result that the report library can write by itself.
template <class Result>
void print_result(const Result& result, bool as_json) {
  if (as_json) {
    write_json(std::cout, result);
  } else {
    std::cout << result;
  }
}

}  // namespace tactus::report
