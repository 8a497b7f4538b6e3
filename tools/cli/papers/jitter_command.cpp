// tactus example jitter
#include <fmt/format.h>

#include "clustered.hpp"
#include "examples/jitter.hpp"
#include "papers/jitter_figures.hpp"
#include "papers/papers.hpp"

namespace tactus::cli {
namespace {

using examples::JitterTrial;

struct JitterArguments {
  std::vector<unsigned> generators{2, 5, 10, 15, 20};
  std::vector<Duration> windows{0us, 20us, 50us, 100us, 200us, 300us, 500us, 1ms};
  JitterTrial::Shape shape;
  RunFlags run{.options = {.mode = Mode::realtime}};
};

/// `report` is left as that of the last run. An interrupted series gives nothing.
std::optional<JitterSeries> try_generators(const JitterArguments& arguments, unsigned generators,
                                           Report& report) {
  Options options = arguments.run.options;
  // As in the dissertation, each model has a thread of its own.
  if (options.workers == 0)
    options.workers = std::min(generators + ranks_of(options), max_workers) / ranks_of(options);
  const auto run_with = [&](Duration window) {
    JitterTrial::Shape shape = arguments.shape;
    shape.generators = generators;
    JitterTrial trial{shape};
    options.window = window;
    report = Runner{}.run(trial, options, infinity,
                          [&trial](Runtime& runtime) { trial.watch(runtime); });
    return trial.result();
  };
  const JitterTrial::Result bare = run_with({});
  JitterSeries series{generators, bare.jitter, {}};
  std::ranges::sort(series.jitter);
  for (const Duration window : arguments.windows) {
    if (was_interrupted(report)) break;
    const JitterTrial::Result result = window == Duration{} ? bare : run_with(window);
    const auto rounds = static_cast<double>(std::max<std::size_t>(result.jitter.size(), 1));
    series.complete.emplace_back(window, static_cast<double>(result.complete) / rounds);
  }
  return was_interrupted(report) ? std::nullopt : std::optional{series};
}

void add_series(Findings& findings, const JitterSeries& series) {
  const JitterMoments moments{series.jitter};
  std::string cells;
  for (const Duration moment : {moments.median, moments.mean, moments.deviation})
    cells += fmt::format("{:>9}", rounded(moment));
  Json windows = Json::array();
  for (const auto& [window, share] : series.complete) {
    cells += fmt::format("{:>6.0f}%", 100 * share);
    windows.push_back({{"window_ns", report::to_json(window)}, {"complete", share}});
  }
  findings.table.rows.emplace_back(counted(series.generators, "generator", "generators"), cells);
  findings.json.push_back({{"generators", series.generators},
                           {"median_ns", moments.median.count()},
                           {"mean_ns", moments.mean.count()},
                           {"deviation_ns", moments.deviation.count()},
                           {"rms_ns", moments.root_mean_square.count()},
                           {"max_ns", moments.greatest.count()},
                           {"windows", windows}});
}

Exit run_jitter(const JitterArguments& arguments) {
  if (arguments.shape.period == Duration{} || arguments.shape.period.is_infinite())
    throw SetupError{"--period must be finite and longer than 0s"};
  if (arguments.run.options.window)
    throw SetupError{"--window: this example tries each of --windows"};
  check_cost(arguments.shape.cost, arguments.run.options);
  std::optional<OutputFile> page_file = open_if_named(arguments.run.files.report);
  std::string heads = fmt::format("{:>9}{:>9}{:>9}", "median", "mean", "s.d.");
  for (const Duration window : arguments.windows) heads += fmt::format("{:>7}", to_string(window));
  Findings findings{{"Jitter with no window, and complete bags with each window", {{"", heads}}},
                    "jitter",
                    Json::array()};
  Report report;
  std::vector<JitterSeries> all;
  for (const unsigned generators : arguments.generators) {
    const std::optional<JitterSeries> series = try_generators(arguments, generators, report);
    if (!series) break;
    add_series(findings, all.emplace_back(*series));
  }
  Page page = jitter_figures(all);
  page.subject = fmt::format("Generators in step on {}, {}",
                             counted(ranks_of(arguments.run.options), "rank", "ranks"),
                             to_string(arguments.run.options.mode));
  write_page(page_file, page);
  return print_run(findings, report, arguments.run.json);
}

}  // namespace

void add_jitter_example(CLI::App& examples, Action& action) {
  CLI::App& command = *examples.add_subcommand(
      "jitter", "How far apart the messages of one instant arrive, and the window that joins them");
  auto& arguments = on_choice(command, action, maybe_clustered<JitterArguments, run_jitter>);
  add_paper_flag(command, "1000 rounds", [&arguments] { arguments.shape.rounds = 1000; });
  add_list(command, "--generators", arguments.generators, "The numbers of generators to try",
           [](const std::string& word) { return whole_number("--generators", word, 1U, 200U); })
      ->default_str("2,5,10,15,20");
  add_list(command, "--windows", arguments.windows, "The confluent windows to try",
           [](const std::string& word) { return duration_of("--windows", word); })
      ->default_str("0us,20us,50us,100us,200us,300us,500us,1ms");
  add_count(command, "--rounds", arguments.shape.rounds, std::size_t{1}, std::size_t{10'000'000},
            "Jobs that each generator sends in a run");
  add_duration(command, "--period", arguments.shape.period, "From one round to the next");
  add_duration(command, "--cost", arguments.shape.cost,
               "What each job takes of its generator's core, in predict mode");
  add_duration(command, "--core-latency", arguments.run.options.core_latency,
               "From core to core, in predict mode");
  add_run_flags(command, arguments.run);
  add_report_flag(command, arguments.run.files.report);
  add_cluster_flags(command, arguments.run);
}

}  // namespace tactus::cli
