// Warnings go to standard error, so that JSON has standard output to itself.
#include "command/findings.hpp"

#include "output/run_output.hpp"

namespace tactus::report {

Exit print_run(const Findings& findings, const Report& report, bool as_json, bool interrupted) {
  for (const std::string& warning : report.warnings) warn(warning);
  if (as_json) {
    Json json = to_json(report, interrupted);
    json[findings.json_key] = findings.json;
    json.update(findings.more);
    print(json);
  } else {
    print(findings.table);
    for (const Table& table : own_measures(report)) print(table);
    print(summarise(report, interrupted));
  }
  return interrupted ? Exit::interrupted : Exit::ok;
}

}  // namespace tactus::report
