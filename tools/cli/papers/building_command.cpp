// tactus example building
#include <fmt/format.h>

#include "clustered.hpp"
#include "examples/building/building.hpp"
#include "examples/building/requests.hpp"
#include "examples/v1/building.hpp"
#include "outside.hpp"
#include "papers/building_figures.hpp"
#include "papers/papers.hpp"

namespace tactus::cli {
namespace {

using examples::Building;
using examples::Celsius;
using examples::Override;
using examples::rooms_per_floor;
using examples::ScheduleEntry;
using examples::Trouble;

struct BuildingArguments {
  std::size_t floors = 3;
  bool faults = false;
  bool is_papers = false;
  std::vector<std::string> inputs;
  std::string listen;
  unsigned listen_rank = 0;
  std::string outputs;
  Time until = 30min;
  // At this speed a host's stall of 2 ms is longer than a controller's tolerance, so the window
  // covers it.
  RunFlags run{
      .options = {.mode = Mode::realtime, .window = 20ms, .speed = 600, .ordered_observers = true}};
};

examples::Schedule first_schedule(const BuildingArguments& arguments) {
  if (arguments.is_papers) return examples::Schedule{{20, 22, 24, 23, 21, 19, 18, 20, 23, 21}};
  examples::Schedule schedule{{21, 23, 19}};
  schedule.set({{0}, {20, 22}});
  schedule.set({{0, 0}, {17}});
  return schedule;
}

/// A guest comes of itself, unless the user gives the inputs.
std::vector<std::string> inputs_of(const BuildingArguments& arguments) {
  if (!arguments.inputs.empty() || !arguments.listen.empty()) return arguments.inputs;
  if (arguments.is_papers) return {"2100s guest 0 1 26", "3900s guest 0 1 off"};
  return {"900s guest 0 1 25"};
}

void script_input(Runtime& runtime, const Building& building, const std::string& input) {
  try {
    const std::size_t space = std::min(input.find(' '), input.size());
    const Time time = parse_duration(input.substr(0, space));
    if (time.is_infinite()) throw SetupError{"its time must be finite"};
    const examples::Request request =
        examples::parse_request(input.substr(space), building.rooms.size() / rooms_per_floor);
    if (const auto* guest = std::get_if<Override>(&request)) {
      runtime.script(building.guests, time, *guest);
    } else {
      runtime.script(building.manager, time, std::get<ScheduleEntry>(request));
    }
  } catch (const SetupError& error) {
    throw SetupError{fmt::format("--input \"{}\": {}", input, error.what())};
  }
}

template <class Kind>
auto requests_of(std::size_t floors) {
  return [floors](std::string_view line) -> std::optional<Kind> {
    const examples::Request request = examples::parse_request(line, floors);
    if (const Kind* wanted = std::get_if<Kind>(&request)) return *wanted;
    return std::nullopt;
  };
}

void listen_for_requests(const BuildingArguments& arguments, const Building& building,
                         Runtime& runtime, OutsidePorts& ports) {
  Gateway& gateway = ports.on(arguments.listen_rank, runtime);
  const Endpoint endpoint = gateway.sensor(parse_endpoint(arguments.listen), building.guests,
                                           requests_of<Override>(arguments.floors));
  gateway.sensor(endpoint, building.manager, requests_of<ScheduleEntry>(arguments.floors));
  ports.announce(endpoint, arguments.listen_rank);
}

/// Floor by floor, each from the rank that has the room.
std::vector<Celsius> temperatures_of(const Building& building, const RunFlags& run) {
  std::vector<Celsius> own;
  own.reserve(building.rooms.size());
  for (const examples::RoomUnit* unit : building.rooms)
    own.push_back(unit->room.runs_here() ? unit->room.temperature : 0);
  std::vector<Celsius> all(own.size());
  for (const std::vector<Celsius>& part : from_all_ranks(own, run))
    std::ranges::transform(all, part, all.begin(), std::plus{});
  return all;
}

/// The errors are in the order of `Trouble`.
Findings building_findings(const std::array<std::uint64_t, 3>& errors,
                           std::span<const Celsius> temperatures, Time end) {
  const std::size_t floors = temperatures.size() / rooms_per_floor;
  Findings findings{
      {fmt::format("{} of {} rooms, to {}", counted(floors, "floor", "floors"), rooms_per_floor,
                   rounded(end)),
       {{"errors", fmt::format("{} too early, {} too late, {} wrong values", errors[0], errors[1],
                               errors[2])}}},
      "building",
      {{"too_early", errors[0]}, {"too_late", errors[1]}, {"wrong_value", errors[2]}}};
  constexpr std::size_t floors_shown = 5;
  for (std::size_t floor = 0; floor < floors; ++floor) {
    const auto rooms = temperatures.subspan(floor * rooms_per_floor, rooms_per_floor);
    findings.json["temperatures"].push_back(std::vector(rooms.begin(), rooms.end()));
    if (floor < floors_shown)
      findings.table.rows.emplace_back(fmt::format("floor {}", floor),
                                       fmt::format("{:.1f} C", fmt::join(rooms, " ")));
  }
  return findings;
}

Exit replay_v1_building(const BuildingArguments& arguments, Runner& runner) {
  namespace v1 = examples::v1;
  using enum v1::Trouble;
  if (!arguments.outputs.empty())
    throw SetupError{"--outputs: this recording is of release 1.0, whose building had no monitors"};
  v1::Building building{arguments.floors, {.floors = {{0, {20, 22}}}, .rooms = {{{0, 0}, {17}}}}};
  const v1::Floor& ground = *building.floors.front();
  const Report report =
      runner.run(building, arguments.run.options, arguments.until, [&](Runtime& runtime) {
        runtime.script(ground.controllers[1]->guest, 15min, 25.0);
        if (!arguments.faults) return;
        runtime.script(ground.rooms[2]->fault, 125s, too_early);
        runtime.script(ground.rooms[3]->fault, 245s, too_late);
        runtime.script(ground.rooms[4]->fault, 365s, wrong_value);
      });
  std::vector<Celsius> temperatures;
  for (const v1::Floor* floor : building.floors) {
    for (const v1::Room* room : floor->rooms) temperatures.push_back(room->temperature);
  }
  const std::array errors{building.count(too_early), building.count(too_late),
                          building.count(wrong_value)};
  return runner.conclude(building_findings(errors, temperatures, report.now), report,
                         arguments.run.json);
}

void write_observation(CsvFile& file, Time time, const examples::Observation& seen) {
  constexpr std::array ports{"temperature", "set_point", "guest_set_point"};
  file.write({std::to_string(time.count()), Building::room_name(seen.floor, seen.room),
              ports.at(static_cast<std::size_t>(seen.kind)), fmt::format("{:.3f}", seen.value)});
}

Exit run_building(const BuildingArguments& arguments) {
  using enum Trouble;
  const RunFlags& run = arguments.run;
  Runner runner{run.files};
  if (runner.replays("building.scheduler")) return replay_v1_building(arguments, runner);
  Building building{arguments.floors, first_schedule(arguments)};
  if (ranks_of(run.options) > 1) building.part_rooms_from_control(ranks_of(run.options));

  std::optional<CsvFile> outputs;
  if (!arguments.outputs.empty())
    outputs.emplace(own_output(arguments.outputs, run), output_columns);
  RoomCurves curves;
  OutsidePorts ports{run};
  const auto prepare = [&](Runtime& runtime) {
    for (const std::string& input : inputs_of(arguments)) script_input(runtime, building, input);
    if (arguments.faults) {
      runtime.script(building.rooms[2]->sensor.fault, 125s, too_early);
      runtime.script(building.rooms[3]->sensor.fault, 245s, too_late);
      runtime.script(building.rooms[4]->sensor.fault, 365s, wrong_value);
    }
    runtime.observe(building.shown, [&](Time time, const examples::Observation& observation) {
      curves.add(time, observation);
      if (outputs) write_observation(*outputs, time, observation);
    });
    if (!arguments.listen.empty() && run.files.replay.empty())
      listen_for_requests(arguments, building, runtime, ports);
  };
  const Report report = runner.run(building, run.options, arguments.until, prepare);
  if (outputs) outputs->finish(was_interrupted(report));

  const std::array errors{building.count(too_early), building.count(too_late),
                          building.count(wrong_value)};
  Findings findings = building_findings(errors, temperatures_of(building, run), report.now);
  ports.add_traffic(findings);
  Page page = curves.figures(report.now);
  const std::uint64_t all_errors = errors[0] + errors[1] + errors[2];
  page.tone = all_errors == 0 ? Page::Tone::good : Page::Tone::bad;
  page.verdict = all_errors == 0
                     ? "Every reading came in its window"
                     : counted(all_errors, "reading was", "readings were") + " in error";
  return runner.conclude(findings, report, run.json, std::move(page));
}

}  // namespace

void add_building_example(CLI::App& examples, Action& action) {
  CLI::App& command =
      *examples.add_subcommand("building", "Event-based temperature control, floor by floor");
  auto& arguments = on_choice(command, action, maybe_clustered<BuildingArguments, run_building>);
  add_paper_flag(command, "one floor, and ten set points of ten minutes each", [&arguments] {
    arguments.is_papers = true;
    arguments.floors = 1;
    arguments.until = 100min;
  });
  add_count(command, "--floors", arguments.floors, std::size_t{1}, std::size_t{50'000},
            "Each has ten rooms");
  command.add_flag("--faults", arguments.faults,
                   "Make one sensor early, one late and one wrong, once each");
  command
      .add_option("--input", arguments.inputs,
                  R"(A time and a request, like "900s guest 0 1 25" or "0s schedule 21,23,19")")
      ->type_name("TEXT");
  CLI::Option* const listen = command
                                  .add_option("--listen", arguments.listen,
                                              "Take requests from tcp:PORT, udp:PORT or stdin")
                                  ->type_name("ENDPOINT");
  add_count(command, "--listen-rank", arguments.listen_rank, 0U, max_workers,
            "The rank that listens, modulo their number")
      ->needs(listen);
  command.add_option("--outputs", arguments.outputs, "Write what the monitors show")
      ->type_name("F.csv");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");

  add_run_flags(command, arguments.run);
  add_tape_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
  add_cluster_flags(command, arguments.run);
}

}  // namespace tactus::cli
