// The findings open a summary, and close the JSON.
#include "output/findings.hpp"

#include "output/run_output.hpp"

namespace tactus::report {

void print_summary(std::ostream& out, const Findings& findings, const Report& report,
                   bool interrupted) {
  print(out, findings.table);
  for (const Table& table : own_measures(report)) print(out, table);
  print(out, summarise(report, interrupted));
}

void print_json(std::ostream& out, const Findings& findings, const Report& report,
                bool interrupted) {
  Json json = to_json(report, interrupted);
  json[findings.json_key] = findings.json;
  json.update(findings.more);
  print(out, json);
}

}  // namespace tactus::report
