// A report by itself: its summary, its JSON, and the same figures as rows.
#include <tactus/report/output.hpp>

#include "output/csv_file.hpp"
#include "output/deadline_output.hpp"
#include "output/run_output.hpp"

namespace tactus::report {

void write_json(std::ostream& out, const Report& report) { print(out, to_json(report, false)); }

void write_csv(std::ostream& out, const Report& report) {
  Json run = to_json(report, false);
  const auto split_off = [&run](const char* key) {
    Json list = std::move(run[key]);
    run.erase(key);
    return list;
  };
  const Json workers = split_off("workers");
  const Json models = split_off("models");
  const Json chains = split_off("chains");
  const Json statistics = split_off("statistics");
  FigureRows rows{out};
  rows.add("run", "", run);
  for (std::size_t i = 0; i < workers.size(); ++i)
    rows.add("worker", std::to_string(i), workers[i]);
  for (const Json& model : models) rows.add("model", model["model"].get<std::string>(), model);
  for (const Json& chain : chains) rows.add("chain", chain["name"].get<std::string>(), chain);
  for (const Json& each : statistics) rows.add("statistic", each["name"].get<std::string>(), each);
}

}  // namespace tactus::report

std::ostream& tactus::operator<<(std::ostream& out, const Report& report) {
  print(out, report::summarise_deadlines(report));
  for (const report::Table& table : report::own_measures(report)) print(out, table);
  print(out, report::summarise(report, false));
  report::print_warnings(out, report.warnings);
  return out;
}
