// tactus example switch, robot, building and multires
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tactus/error.hpp>

#include "clustered.hpp"
#include "command.hpp"
#include "command/run_flags.hpp"
#include "examples/building.hpp"
#include "examples/multires.hpp"
#include "examples/robot.hpp"
#include "examples/switch.hpp"
#include "output/csv_file.hpp"
#include "outside.hpp"

namespace tactus::cli {
namespace {

using namespace examples;  // NOLINT(*-using-namespace)

struct SwitchArguments {
  std::vector<std::uint64_t> rates{20, 200, 1000, 2000, 20'000};
  Time until = 2s;
  RunFlags run{.options = {.mode = Mode::realtime}};
};

Json to_json(const SwitchNetwork::Score& score) {
  return {{"delivered", score.delivered},
          {"dropped", score.dropped},
          {"actions", score.actions},
          {"terminated", score.terminated},
          {"latency_ns", score.mean_latency.count()}};
}

Exit run_switch(const SwitchArguments& arguments) {
  if (arguments.until.is_infinite()) throw SetupError{"--until must be finite"};
  const Options& options = arguments.run.options;
  Findings findings{{fmt::format("Two switches for {} at each rate: {} (logical)",
                                 rounded(arguments.until), to_string(options.mode)),
                     {}},
                    "switch",
                    Json::array()};
  Report report;
  for (const std::uint64_t rate : arguments.rates) {
    SwitchNetwork logical{rate};
    SwitchNetwork timed{rate};
    report = Runner{}.run(logical, {.workers = 1}, arguments.until);
    if (!was_interrupted(report)) report = Runner{}.run(timed, options, arguments.until);
    if (was_interrupted(report)) break;

    const SwitchNetwork::Score got = timed.score();
    const SwitchNetwork::Score due = logical.score();
    findings.table.rows.emplace_back(
        grouped(rate) + " flits/s",
        fmt::format("{} ({}) delivered, {} ({}) dropped, {} of {} actions terminated: {}",
                    got.delivered, due.delivered, grouped(got.dropped), grouped(due.dropped),
                    got.terminated, grouped(got.actions), region_of(got, due)));
    findings.json.push_back({{"rate", rate},
                             {"region", region_of(got, due)},
                             {"timed", to_json(got)},
                             {"logical", to_json(due)}});
  }
  return print_run(findings, report, arguments.run.json);
}

void add_switch(CLI::App& examples, Action& action) {
  CLI::App& command = *examples.add_subcommand(
      "switch", "Two switches made of actions, at a range of injection rates");
  SwitchArguments& arguments = on_choice(command, action, run_switch);
  const auto read_rates = [&arguments](const std::vector<std::string>& texts) {
    arguments.rates.clear();
    for (const std::string& text : texts)
      arguments.rates.push_back(whole_number("--rates", text, 1U, 1'000'000'000U));
  };
  command.add_option_function<std::vector<std::string>>("--rates", read_rates, "Flits a second")
      ->delimiter(',')
      ->type_name("LIST")
      ->default_str(fmt::format("{}", fmt::join(arguments.rates, ",")));
  add_duration(command, "--until", arguments.until, "How long each rate is run, in model time");
  add_run_flags(command, arguments.run);
}

struct RobotArguments {
  std::string listen;
  std::string outputs;
  Time until = infinity;
  RunFlags run{.options = {.mode = Mode::realtime, .ordered_observers = true}};
};

std::string word_for(Motion motion) {
  return std::array{"stop", "forward", "turn"}.at(static_cast<std::size_t>(motion));
}

/// Reads the words as the values of an enumeration, in order.
template <class Enum>
auto words_for(std::vector<std::string_view> words) {
  return [words = std::move(words)](std::string_view line) -> std::optional<Enum> {
    const auto word = std::ranges::find(words, line);
    if (word == words.end()) return std::nullopt;
    return static_cast<Enum>(word - words.begin());
  };
}

void wire_up(const Robot& robot, Gateway& gateway, Endpoint endpoint) {
  endpoint = gateway.sensor(endpoint, robot.button, words_for<Button>({"start", "stop"}));
  gateway.sensor(endpoint, robot.light, words_for<Light>({"bright", "dark", "all_dark"}));
  const bool is_tcp = endpoint.kind == Endpoint::Kind::tcp;
  gateway.actuator(is_tcp ? endpoint : parse_endpoint("stdout"), robot.motors, word_for);
  announce(endpoint);
}

Exit run_robot(const RobotArguments& arguments) {
  Runner runner{arguments.run.files};
  Coupled top{"top"};
  const auto& robot = top.add<Robot>("robot");
  const Track* const track = arguments.listen.empty() ? &add_track(top, robot) : nullptr;
  const bool listens = track == nullptr && arguments.run.files.replay.empty();
  const Endpoint endpoint = listens ? parse_endpoint(arguments.listen) : Endpoint{};
  if (endpoint.kind != Endpoint::Kind::tcp) claim_standard_output(arguments.run.json);

  std::optional<CsvFile> outputs;
  if (!arguments.outputs.empty()) outputs.emplace(arguments.outputs, output_columns);
  std::optional<Gateway> gateway;
  std::array<std::uint64_t, 3> commands{};
  const auto prepare = [&](Runtime& runtime) {
    if (track != nullptr) runtime.script(robot.button, 0s, Button::start);
    if (listens) wire_up(robot, gateway.emplace(runtime), endpoint);
    runtime.observe(robot.motors, [&](Time time, Motion motion) {
      ++commands.at(static_cast<std::size_t>(motion));
      if (outputs)
        outputs->write({std::to_string(time.count()), "robot", "motors", word_for(motion)});
    });
  };
  const Report report = runner.run(top, arguments.run.options, arguments.until, prepare);
  if (outputs) outputs->finish(was_interrupted(report));

  const auto [stops, forwards, turns] = commands;
  Findings findings{
      {"The line tracker, to " + rounded(report.now),
       {{"motors", fmt::format("{} forward, {} turn, {} stop", forwards, turns, stops)}}},
      "robot",
      {{"forward", forwards}, {"turn", turns}, {"stop", stops}}};
  if (track != nullptr) {
    findings.table.rows.emplace_back("destination",
                                     track->is_finished() ? "reached" : "not reached");
    findings.json["arrived"] = track->is_finished();
  }
  if (gateway) add_traffic(findings, *gateway);
  if (endpoint.kind != Endpoint::Kind::tcp) leave_standard_output();
  return runner.conclude(findings, report, arguments.run.json);
}

void add_robot(CLI::App& examples, Action& action) {
  CLI::App& command =
      *examples.add_subcommand("robot", "A line tracker, on a simulated track or over a socket");
  RobotArguments& arguments = on_choice(command, action, run_robot);
  command
      .add_option("--listen", arguments.listen,
                  "In place of the track, take the lines start, stop, dark, bright and all_dark "
                  "from tcp:PORT, udp:PORT or stdin")
      ->type_name("ENDPOINT");
  command.add_option("--outputs", arguments.outputs, "Write the motors' commands")
      ->type_name("F.csv");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_run_flags(command, arguments.run);
  add_tape_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
}

struct BuildingArguments {
  std::size_t floors = 3;
  bool faults = false;
  Time until = 30min;
  // At this speed a host's stall of 2 ms is longer than a controller's tolerance, so the window
  // covers it.
  RunFlags run{.options = {.mode = Mode::realtime, .window = 20ms, .speed = 600}};
};

/// As in the dissertation, every reading and every command crosses the network.
void part_rooms_from_controllers(Building& building, unsigned ranks) {
  building.place_on_rank(0);
  unsigned rooms = 0;
  for (const Floor* floor : building.floors) {
    for (Room* room : floor->rooms) room->place_on_rank(1 + (rooms++ % std::max(ranks - 1, 1U)));
  }
}

/// Floor by floor, each from the rank that has the room.
std::vector<Celsius> temperatures_of(const Building& building, const RunFlags& run) {
  std::vector<Celsius> own;
  for (const Floor* floor : building.floors) {
    for (const Room* room : floor->rooms) own.push_back(room->runs_here() ? room->temperature : 0);
  }
  std::vector<Celsius> all(own.size());
  for (const std::vector<Celsius>& part : from_all_ranks(own, run))
    std::ranges::transform(all, part, all.begin(), std::plus{});
  return all;
}

Exit run_building(const BuildingArguments& arguments) {
  Runner runner{arguments.run.files};
  Schedule schedule;
  schedule.floors[0] = {20, 22};
  schedule.rooms[{0, 0}] = {17};
  Building building{arguments.floors, schedule};
  if (const Cluster* cluster = arguments.run.options.cluster)
    part_rooms_from_controllers(building, cluster->ranks());
  const Floor& ground = *building.floors.front();
  const auto script = [&](Runtime& runtime) {
    runtime.script(ground.controllers[1]->guest, 15min, 25.0);
    if (!arguments.faults) return;
    runtime.script(ground.rooms[2]->fault, 125s, Trouble::too_early);
    runtime.script(ground.rooms[3]->fault, 245s, Trouble::too_late);
    runtime.script(ground.rooms[4]->fault, 365s, Trouble::wrong_value);
  };
  const Report report = runner.run(building, arguments.run.options, arguments.until, script);

  const std::array errors{building.count(Trouble::too_early), building.count(Trouble::too_late),
                          building.count(Trouble::wrong_value)};
  Findings findings{
      {fmt::format("{} floors of {} rooms, to {}", arguments.floors, rooms_per_floor,
                   rounded(report.now)),
       {{"errors", fmt::format("{} too early, {} too late, {} wrong values", errors[0], errors[1],
                               errors[2])}}},
      "building",
      {{"too_early", errors[0]}, {"too_late", errors[1]}, {"wrong_value", errors[2]}}};
  constexpr std::size_t floors_shown = 5;
  const std::vector<Celsius> all = temperatures_of(building, arguments.run);
  for (std::size_t floor = 0; floor < building.floors.size(); ++floor) {
    const std::vector<Celsius> temperatures{&all[floor * rooms_per_floor],
                                            &all[floor * rooms_per_floor] + rooms_per_floor};
    findings.json["temperatures"].push_back(temperatures);
    if (floor < floors_shown)
      findings.table.rows.emplace_back(fmt::format("floor {}", floor),
                                       fmt::format("{:.1f} C", fmt::join(temperatures, " ")));
  }
  return runner.conclude(findings, report, arguments.run.json);
}

void add_building(CLI::App& examples, Action& action) {
  CLI::App& command =
      *examples.add_subcommand("building", "Event-based temperature control, floor by floor");
  auto& arguments = on_choice(command, action, maybe_clustered<BuildingArguments, run_building>);
  add_count(command, "--floors", arguments.floors, std::size_t{1}, std::size_t{50'000},
            "Each has ten rooms");
  command.add_flag("--faults", arguments.faults,
                   "Make one sensor early, one late and one wrong, once each");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");

  add_run_flags(command, arguments.run);
  add_tape_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
  add_cluster_flags(command, arguments.run);
}

struct MultiresArguments {
  std::uint64_t requests = 200;
  Duration deadline = 20ms;
  RunFlags run{.options = {.mode = Mode::realtime}};
};

Exit run_multires(const MultiresArguments& arguments) {
  if (arguments.deadline.is_infinite()) throw SetupError{"--deadline must be finite"};
  Runner runner{arguments.run.files};
  Multiresolution model{arguments.requests, arguments.deadline};
  const Report report = runner.run(model, arguments.run.options, infinity);

  Findings findings{{fmt::format("{} circumferences, each due in {}",
                                 grouped(model.client.answered), rounded(arguments.deadline)),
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
    const Duration needed =
        model.processors[i]->time_needed / std::max<std::uint64_t>(model.client.answered, 1);
    const std::array<std::string, 6> column{std::array{"low", "medium", "high"}.at(i),
                                            std::to_string(angle),
                                            std::to_string(360 / angle),
                                            rounded(needed),
                                            grouped(model.server.in_time.at(i)),
                                            grouped(model.client.selected.at(i))};
    for (std::size_t row = 0; row < column.size(); ++row)
      findings.table.rows[row].second += fmt::format("{:>10}", column.at(row));
    findings.json.push_back({{"angle", angle},
                             {"iterations", 360 / angle},
                             {"mean_time_ns", needed.count()},
                             {"in_time", model.server.in_time.at(i)},
                             {"selected", model.client.selected.at(i)},
                             {"circumference", model.client.circumference.at(i)}});
  }
  return runner.conclude(findings, report, arguments.run.json);
}

void add_multires(CLI::App& examples, Action& action) {
  CLI::App& command = *examples.add_subcommand(
      "multires", "Three resolutions of one computation, racing a deadline");
  MultiresArguments& arguments = on_choice(command, action, run_multires);
  add_count(command, "--requests", arguments.requests, std::uint64_t{1},
            std::uint64_t{1'000'000'000}, "One after another");
  add_duration(command, "--deadline", arguments.deadline, "For each answer");
  add_run_flags(command, arguments.run);
  add_tape_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
}

}  // namespace

void add_paper_examples(CLI::App& examples, Action& action) {
  add_switch(examples, action);
  add_robot(examples, action);
  add_building(examples, action);
  add_multires(examples, action);
}

}  // namespace tactus::cli
