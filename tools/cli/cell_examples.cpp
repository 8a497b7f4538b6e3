// tactus example life and fire
#include <fmt/format.h>

#include <numeric>
#include <tactus/host.hpp>
#include <tactus/report/film.hpp>

#include "clustered.hpp"
#include "command.hpp"
#include "command/run_flags.hpp"
#include "examples/fire.hpp"
#include "examples/life.hpp"

namespace tactus::cli {
namespace {

using namespace std::chrono_literals;
using examples::Fire;
using examples::Life;

struct CellArguments {
  int width = 200;
  int height = 200;
  /// Of the cells that start alive, or that have fuel.
  double density = 0.3;
  double wind = 0.5;
  Time until = infinity;
  RunFlags run;
};

/// What each example makes of its states.
template <class State>
struct CellKinds {
  std::string key;
  std::vector<std::string> names;
  std::size_t (*of)(const State&);
};

void check_share(std::string_view flag, double share, bool may_be_whole) {
  const bool is_share = share >= 0 && (share < 1 || (may_be_whole && share == 1));
  if (!is_share)
    throw SetupError{fmt::format("{} must be from 0 to {}1, but is {}", flag,
                                 may_be_whole ? "" : "under ", share)};
}

/// The runtime goes by the number of models, which says little of the work in a slab.
Options options_for_cells(const cells::Shape& shape, Options options) {
  constexpr unsigned slabs_worth_a_worker = 4;
  if (options.workers == 0 && options.cpus.empty() && options.mode == Mode::logical &&
      options.cluster == nullptr)
    options.workers =
        std::clamp(shape.slabs / slabs_worth_a_worker, 1U, describe_host().usable_cores());
  options.ordered_observers = true;
  return options;
}

template <class Space>
Findings cell_findings(const Space& space, const CellKinds<typename Space::State>& kinds,
                       const RunFlags& run, Time now) {
  // The cells of each kind, and then the calls of the rule and a checksum.
  std::vector<std::uint64_t> own(kinds.names.size() + 2);
  own[kinds.names.size()] = space.evaluations();
  for (std::size_t cell = 0, cells = space.shape().cells(); cell < cells; ++cell) {
    if (!space.is_here(cell)) continue;
    const std::size_t kind = kinds.of(space.at(cell));
    ++own[kind];
    if (kind > 0) own.back() += kind * Random{cell}();
  }
  std::vector<std::uint64_t> all(own.size());
  for (const auto& part : from_all_ranks(own, run))
    std::ranges::transform(all, part, all.begin(), std::plus{});

  Findings findings{
      {fmt::format("{} cells, to {}", fmt::join(space.shape().size, " x "), rounded(now)), {}},
      kinds.key,
      {}};
  for (std::size_t kind = 0; kind < kinds.names.size(); ++kind) {
    findings.table.rows.emplace_back(kinds.names[kind], grouped(all[kind]));
    findings.json[kinds.names[kind]] = all[kind];
  }
  const std::string checksum = fmt::format("{:016x}", all.back());
  findings.table.rows.emplace_back("calls of the rule", grouped(all[kinds.names.size()]));
  findings.table.rows.emplace_back("checksum", checksum);
  findings.json.update({{"evaluations", all[kinds.names.size()]}, {"checksum", checksum}});
  return findings;
}

template <class Space>
Exit run_cells(Space& space, const CellKinds<typename Space::State>& kinds,
               const CellArguments& arguments, Runner& runner,
               const std::function<void(Runtime&)>& script) {
  const RunFlags& run = arguments.run;
  std::optional<Film> film;
  runner.expect_charts_over_time();
  const auto prepare = [&](Runtime& runtime) {
    if (script) script(runtime);
    if (run.files.report.empty()) return;
    film.emplace(arguments.width, arguments.height, kinds.names);
    for (std::size_t cell = 0, cells = space.shape().cells(); cell < cells; ++cell)
      film->set(runtime.progress(), cell, kinds.of(space.at(cell)));
    runtime.observe(space.out, [&](Time time, const auto& change) {
      film->set(time, change.cell, kinds.of(change.value));
    });
  };
  const Report report =
      runner.run(space, options_for_cells(space.shape(), run.options), arguments.until, prepare);
  const Findings findings = cell_findings(space, kinds, run, report.now);
  Page page;
  page.verdict = fmt::format("{} cells are {} at {}", findings.table.rows[1].second, kinds.names[1],
                             rounded(report.now));
  if (film) page.sections.push_back({"The cells through time", "", film->frames()});
  return runner.conclude(findings, report, run.json, std::move(page));
}

Exit run_life(const CellArguments& arguments) {
  check_share("--density", arguments.density, true);
  Runner runner{arguments.run.files};
  cells::Space<Life> space{
      {.size = {arguments.width, arguments.height}, .border = cells::Border::wrapped},
      {},
      [&arguments](const cells::Coordinates& position) {
        return examples::is_drawn(position, arguments.density, arguments.run.options.seed);
      }};
  return run_cells(space,
                   {"life",
                    {"dead", "alive"},
                    [](const bool& is_alive) -> std::size_t { return is_alive ? 1 : 0; }},
                   arguments, runner, {});
}

Exit run_fire(const CellArguments& arguments) {
  check_share("--density", arguments.density, true);
  check_share("--wind", arguments.wind, false);
  Runner runner{arguments.run.files};
  const cells::Coordinates origin{arguments.width / 3, arguments.height / 2};
  cells::Space<Fire> space{
      {.size = {arguments.width, arguments.height}, .delay = cells::Delay::inertial},
      {arguments.wind},
      [&](const cells::Coordinates& position) {
        const bool has_fuel = position == origin || examples::is_drawn(position, arguments.density,
                                                                       arguments.run.options.seed);
        return Fire::State{has_fuel ? Fire::Phase::fuel : Fire::Phase::bare};
      }};
  const CellKinds<Fire::State> kinds{
      "fire", {"fuel", "burnt", "burning", "bare"}, [](const Fire::State& state) {
        return std::array<std::size_t, 4>{0, 2, 1, 3}.at(static_cast<std::size_t>(state.phase));
      }};
  return run_cells(space, kinds, arguments, runner, [&](Runtime& runtime) {
    runtime.script(space.in, 0s, {space.shape().cell_at(origin), {}});
  });
}

void add_cell_flags(CLI::App& command, CellArguments& arguments, const std::string& dense_in) {
  add_count(command, "--width", arguments.width, 1, 1'000'000, "In cells");
  add_count(command, "--height", arguments.height, 1, 1'000'000, "In cells");
  command.add_option("--density", arguments.density, "The share of the cells that " + dense_in)
      ->type_name("X")
      ->capture_default_str();
  add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_run_flags(command, arguments.run);
  add_checkpoint_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
  add_cluster_flags(command, arguments.run);
}

}  // namespace

void add_cell_examples(CLI::App& examples, Action& action) {
  CLI::App& life =
      *examples.add_subcommand("life", "Conway's Game of Life, with a generation each second");
  auto& of_life = on_choice(life, action, maybe_clustered<CellArguments, run_life>);
  of_life.until = 200s;
  add_cell_flags(life, of_life, "start alive");

  CLI::App& fire = *examples.add_subcommand("fire", "A fire that spreads in the wind");
  auto& of_fire = on_choice(fire, action, maybe_clustered<CellArguments, run_fire>);
  of_fire.density = 0.6;
  fire.add_option("--wind", of_fire.wind, "From 0 to under 1, towards the right")
      ->type_name("X")
      ->capture_default_str();
  add_cell_flags(fire, of_fire, "have fuel");
}

}  // namespace tactus::cli
