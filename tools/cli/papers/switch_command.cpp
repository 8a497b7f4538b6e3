// tactus example switch
#include <fmt/format.h>

#include "papers/papers.hpp"
#include "papers/switch_figures.hpp"

namespace tactus::cli {
namespace {

constexpr unsigned papers_runs = 5;

struct SwitchArguments {
  std::vector<std::uint64_t> rates{20, 200, 1000, 2000, 20'000};
  Time until = 2s;
  unsigned runs = 1;
  examples::SwitchSettings settings;
  RunFlags run{.options = {.mode = Mode::realtime}};
};

Json json_of(const SwitchScore& score) {
  return {{"injected", score.injected},
          {"delivered", score.delivered},
          {"dropped", score.dropped},
          {"lost", score.lost()},
          {"actions", score.actions},
          {"terminated", score.terminated},
          {"latency_ns", score.mean_latency.count()},
          {"least_latency_ns", score.least_latency.count()},
          {"greatest_latency_ns", score.greatest_latency.count()}};
}

void add_trial(Findings& findings, const SwitchTrial& trial) {
  const SwitchScore got = mean_score(trial.timed);
  const SwitchScore due = mean_score(trial.logical);
  findings.table.rows.emplace_back(
      grouped(trial.rate) + " flits/s",
      fmt::format("{} ({}) delivered in {} ({}), {} ({}) lost, {} of {} actions terminated: {}",
                  grouped(got.delivered), grouped(due.delivered), rounded(got.mean_latency),
                  rounded(due.mean_latency), grouped(got.lost()), grouped(due.lost()),
                  grouped(got.terminated), grouped(got.actions), name_of(trial.region())));
  Json runs = Json::array();
  for (std::size_t run = 0; run < trial.timed.size(); ++run)
    runs.push_back(
        {{"timed", json_of(trial.timed[run])}, {"logical", json_of(trial.logical[run])}});
  findings.json.push_back({{"rate", trial.rate},
                           {"region", name_of(trial.region())},
                           {"timed", json_of(got)},
                           {"logical", json_of(due)},
                           {"runs", runs}});
}

/// `report` is left as that of the last run. An interrupted trial gives nothing.
std::optional<SwitchTrial> try_rate(const SwitchArguments& arguments, std::uint64_t rate,
                                    Report& report) {
  examples::SwitchSettings settings = arguments.settings;
  settings.flits_per_second = rate;
  SwitchTrial trial{rate, {}, {}};
  Options options = arguments.run.options;
  for (unsigned run = 0; run < arguments.runs; ++run, ++options.seed) {
    examples::SwitchNetwork logical{settings};
    examples::SwitchNetwork timed{settings};
    report = Runner{}.run(logical, {.workers = 1, .seed = options.seed}, arguments.until);
    if (!was_interrupted(report)) report = Runner{}.run(timed, options, arguments.until);
    if (was_interrupted(report)) return std::nullopt;
    trial.timed.push_back(timed.score());
    trial.logical.push_back(logical.score());
  }
  return trial;
}

Exit run_switch(const SwitchArguments& arguments) {
  if (arguments.until.is_infinite()) throw SetupError{"--until must be finite"};
  check_cost(arguments.settings.cost, arguments.run.options);
  std::optional<OutputFile> page_file = open_if_named(arguments.run.files.report);
  Findings findings{{fmt::format("Two switches, {} of {} at each rate: {} (logical)",
                                 counted(arguments.runs, "run", "runs"), rounded(arguments.until),
                                 to_string(arguments.run.options.mode)),
                     {}},
                    "switch",
                    Json::array()};
  Report report;
  std::vector<SwitchTrial> trials;
  for (const std::uint64_t rate : arguments.rates) {
    const std::optional<SwitchTrial> trial = try_rate(arguments, rate, report);
    if (!trial) break;
    add_trial(findings, trials.emplace_back(*trial));
  }
  Page page = switch_figures(std::move(trials));
  page.subject = findings.table.title;
  write_page(page_file, page);
  return print_run(findings, report, arguments.run.json);
}

}  // namespace

void add_switch_example(CLI::App& examples, Action& action) {
  CLI::App& command = *examples.add_subcommand(
      "switch", "Two switches made of actions, at a range of injection rates");
  SwitchArguments& arguments = on_choice(command, action, run_switch);
  add_paper_flag(command, "five runs of 10s at each rate from 5 to 2000", [&arguments] {
    arguments.rates = {5, 10, 15, 20, 25, 30, 35, 40, 50, 100, 200, 500, 1000, 1500, 2000};
    arguments.until = 10s;
    arguments.runs = papers_runs;
  });
  add_list(command, "--rates", arguments.rates, "Flits a second", [](const std::string& word) {
    return whole_number("--rates", word, 1U, 1'000'000'000U);
  })->default_str(fmt::format("{}", fmt::join(arguments.rates, ",")));
  add_duration(command, "--until", arguments.until, "How long each run is, in model time");
  add_count(command, "--runs", arguments.runs, 1U, 10'000U,
            "At each rate, each with the next seed");
  examples::SwitchSettings& settings = arguments.settings;
  add_choice(command, "--timing", settings.draws_timing, {{"midpoint", false}, {"drawn", true}},
             "Where in its window an action ends");
  add_count(command, "--vcs", settings.vcs, std::size_t{1}, std::size_t{64},
            "Virtual channels of each port");
  add_count(command, "--ports", settings.busy_ports, std::size_t{1}, examples::switch_ports,
            "Ports that carry traffic");
  add_duration(command, "--cost", settings.cost,
               "What each action takes of its core, in predict mode");
  add_run_flags(command, arguments.run);
  add_anchor_flag(command, arguments.run.options);
  add_report_flag(command, arguments.run.files.report);
}

}  // namespace tactus::cli
