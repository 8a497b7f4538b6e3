// tactus example multires, and Table 4 of the RTDEVS/CORBA dissertation.
#include <fmt/format.h>

#include "examples/multires/multires.hpp"
#include "examples/v1/multires.hpp"
#include "papers/papers.hpp"

namespace tactus::cli {
namespace {

using examples::central_angles;

struct MultiresArguments {
  std::uint64_t requests = 200;
  Duration deadline = 20ms;
  RunFlags run{.options = {.mode = Mode::realtime}};
};

/// A column of the table.
struct Resolution {
  Duration mean_time;
  std::uint64_t in_time = 0;
  std::uint64_t selected = 0;
  double circumference = 0;
};

struct MultiresTable {
  std::uint64_t requests = 0;
  Duration deadline;
  std::array<Resolution, central_angles.size()> columns;
};

constexpr std::array resolution_names{"low", "medium", "high"};
constexpr MultiresTable papers_table{
    1000, 20s, {{{15'600ms, 968, 392}, {17'900ms, 576, 423}, {32'800ms, 153, 153}}}};

/// `finished` is the number of questions that a processor's `time_needed` is of.
template <class Model, class Finished>
MultiresTable table_of(const Model& model, Duration deadline, Finished finished) {
  MultiresTable table{model.client.answered, deadline, {}};
  for (std::size_t i = 0; i < central_angles.size(); ++i) {
    const auto& processor = *model.processors[i];
    table.columns.at(i) = {processor.time_needed / std::max<std::uint64_t>(finished(processor), 1),
                           model.server.in_time.at(i), model.client.selected.at(i),
                           model.client.circumference.at(i)};
  }
  return table;
}

Findings multires_findings(const MultiresTable& table) {
  Findings findings{{fmt::format("{} circumferences, each due in {}", grouped(table.requests),
                                 rounded(table.deadline)),
                     {{"resolution", ""},
                      {"central angle", ""},
                      {"iterations", ""},
                      {"mean time needed", ""},
                      {"in time", ""},
                      {"selected", ""}}},
                    "multires",
                    Json::array()};
  for (std::size_t i = 0; i < central_angles.size(); ++i) {
    const int angle = central_angles.at(i);
    const auto& [mean_time, in_time, selected, circumference] = table.columns.at(i);
    const std::array<std::string, 6> column{
        resolution_names.at(i), std::to_string(angle), std::to_string(360 / angle),
        rounded(mean_time),     grouped(in_time),      grouped(selected)};
    for (std::size_t row = 0; row < column.size(); ++row)
      findings.table.rows[row].second += fmt::format("{:>10}", column.at(row));
    findings.json.push_back({{"angle", angle},
                             {"iterations", 360 / angle},
                             {"mean_time_ns", mean_time.count()},
                             {"in_time", in_time},
                             {"selected", selected},
                             {"circumference", circumference}});
  }
  return findings;
}

/// As shares, so that any number of requests and any deadline can stand beside the dissertation's.
Page multires_figures(const MultiresTable& ours) {
  Page page;
  const auto add = [&](std::string title, std::string axis, const auto& share) {
    Bars chart{{std::move(axis), Axis::Unit::share}, {}, {{"here", {}}, {"the dissertation", {}}}};
    for (std::size_t i = 0; i < central_angles.size(); ++i) {
      chart.labels.push_back(fmt::format("{}, here", resolution_names.at(i)));
      chart.labels.push_back(fmt::format("{}, the dissertation", resolution_names.at(i)));
      std::vector<double>& here = chart.series[0].values;
      std::vector<double>& there = chart.series[1].values;
      here.insert(here.end(), {share(ours, ours.columns.at(i)), 0});
      there.insert(there.end(), {0, share(papers_table, papers_table.columns.at(i))});
    }
    page.sections.push_back({std::move(title), "", std::move(chart)});
  };
  const auto of_requests = [](std::uint64_t Resolution::* count) {
    return [count](const MultiresTable& table, const Resolution& column) {
      return static_cast<double>(column.*count) /
             static_cast<double>(std::max<std::uint64_t>(table.requests, 1));
    };
  };
  add("Table 4: mean time needed", "of the deadline",
      [](const MultiresTable& table, const Resolution& column) {
        return column.mean_time.seconds() / std::max<Duration>(table.deadline, 1ns).seconds();
      });
  add("Table 4: results within the deadline", "of the requests", of_requests(&Resolution::in_time));
  add("Table 4: results selected", "of the requests", of_requests(&Resolution::selected));

  std::uint64_t with_result = 0;
  for (const Resolution& column : ours.columns) with_result += column.selected;
  page.verdict = fmt::format("{} of {} requests had a result by their deadline",
                             grouped(with_result), grouped(ours.requests));
  page.reason = "In the dissertation, 968 of 1,000 had.";
  return page;
}

template <class Model, class Finished>
Exit race(const MultiresArguments& arguments, Runner& runner, Finished finished) {
  Model model{arguments.requests, arguments.deadline};
  const Report report = runner.run(model, arguments.run.options, infinity);
  const MultiresTable table = table_of(
      model, arguments.deadline, [&](const auto& processor) { return finished(model, processor); });
  return runner.conclude(multires_findings(table), report, arguments.run.json,
                         multires_figures(table));
}

Exit run_multires(const MultiresArguments& arguments) {
  if (arguments.deadline.is_infinite()) throw SetupError{"--deadline must be finite"};
  Runner runner{arguments.run.files};
  if (runner.replays("multires.processor0") && !runner.replays("multires.computation_server0")) {
    return race<examples::v1::Multiresolution>(
        arguments, runner, [](const auto& model, const auto&) { return model.client.answered; });
  }
  return race<examples::Multiresolution>(
      arguments, runner, [](const auto&, const auto& processor) { return processor.finished; });
}

}  // namespace

void add_multires_example(CLI::App& examples, Action& action) {
  CLI::App& command = *examples.add_subcommand(
      "multires", "Three resolutions of one computation, racing a deadline");
  MultiresArguments& arguments = on_choice(command, action, run_multires);
  add_paper_flag(command, "1000 requests with a deadline of 20s, at a speed of 1000", [&arguments] {
    arguments.requests = papers_table.requests;
    arguments.deadline = papers_table.deadline;
    arguments.run.options.speed = 1000;
  });
  add_count(command, "--requests", arguments.requests, std::uint64_t{1},
            std::uint64_t{1'000'000'000}, "One after another");
  add_duration(command, "--deadline", arguments.deadline, "For each answer");
  add_run_flags(command, arguments.run);
  add_tape_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
}

}  // namespace tactus::cli
