// Warnings go to standard error, so that JSON has standard output to itself.
#include "command/print_run.hpp"

#include <iostream>

namespace tactus::report {

Exit print_run(const Findings& findings, const Report& report, bool as_json, bool interrupted) {
  for (const std::string& warning : report.warnings) warn(warning);
  if (as_json) {
    print_json(std::cout, findings, report, interrupted);
  } else {
    print_summary(std::cout, findings, report, interrupted);
  }
  return interrupted ? Exit::interrupted : Exit::ok;
}

}  // namespace tactus::report
