// tactus example robot
#include <fmt/format.h>

#include "examples/v1/robot.hpp"
#include "outside.hpp"
#include "papers/papers.hpp"
#include "papers/robot_figures.hpp"

namespace tactus::cli {
namespace {

using examples::Motion;

struct RobotArguments {
  std::string listen;
  std::string outputs;
  Time until = infinity;
  RunFlags run{.options = {.mode = Mode::realtime, .ordered_observers = true}};
};

/// Counts the motors' commands, and writes them for --outputs.
class CommandLog {
 public:
  RobotHistory history;

  explicit CommandLog(const std::string& outputs) {
    if (!outputs.empty()) file_.emplace(outputs, output_columns);
  }

  void add(Time time, Motion motion) {
    ++counts_.at(static_cast<std::size_t>(motion));
    if (history.commands.size() < RobotHistory::max_entries)
      history.commands.emplace_back(time, motion);
    if (file_) file_->write({std::to_string(time.count()), "robot", "motors", word_for(motion)});
  }

  /// Without a track, nobody knows whether it has arrived.
  [[nodiscard]] Findings finish(const Report& report, std::optional<bool> has_arrived) {
    if (file_) file_->finish(was_interrupted(report));
    history.end = report.now;
    const auto [stops, forwards, lefts, rights] = counts_;
    Findings findings{{"The line tracker, to " + rounded(report.now),
                       {{"motors", fmt::format("{} forward, {} turn, {} right, {} stop", forwards,
                                               lefts, rights, stops)}}},
                      "robot",
                      {{"forward", forwards}, {"turn", lefts}, {"right", rights}, {"stop", stops}}};
    if (has_arrived) {
      findings.table.rows.emplace_back("destination", *has_arrived ? "reached" : "not reached");
      findings.json["arrived"] = *has_arrived;
    }
    return findings;
  }

 private:
  std::optional<CsvFile> file_;
  std::array<std::uint64_t, 4> counts_{};
};

/// Reads the words as the values of an enumeration, in order.
template <class Enum>
auto words_for(std::vector<std::string_view> words) {
  return [words = std::move(words)](std::string_view line) -> std::optional<Enum> {
    const auto word = std::ranges::find(words, line);
    if (word == words.end()) return std::nullopt;
    return static_cast<Enum>(word - words.begin());
  };
}

void open_ports(const examples::Robot& robot, Runtime& runtime, OutsidePorts& ports,
                Endpoint endpoint) {
  Gateway& gateway = ports.on(0, runtime);
  endpoint = gateway.sensor(endpoint, robot.button, words_for<examples::Button>({"start", "stop"}));
  gateway.sensor(endpoint, robot.light,
                 words_for<examples::Light>({"bright", "dark", "all_dark", "junction"}));
  const bool is_tcp = endpoint.kind == Endpoint::Kind::tcp;
  gateway.actuator(is_tcp ? endpoint : parse_endpoint("stdout"), robot.motors, word_for);
  ports.announce(endpoint);
}

Exit replay_v1_robot(const RobotArguments& arguments, Runner& runner) {
  namespace v1 = examples::v1;
  Coupled top{"top"};
  const auto& robot = top.add<v1::Robot>("robot");
  const v1::Track* const track = arguments.listen.empty() ? &add_track(top, robot) : nullptr;
  CommandLog log{arguments.outputs};
  const Report report =
      runner.run(top, arguments.run.options, arguments.until, [&](Runtime& runtime) {
        if (track != nullptr) runtime.script(robot.button, 0s, v1::Button::start);
        runtime.observe(robot.motors, [&log](Time time, v1::Motion motion) {
          log.add(time, static_cast<Motion>(motion));
        });
      });
  const auto has_arrived = track != nullptr ? std::optional{track->is_finished()} : std::nullopt;
  return runner.conclude(log.finish(report, has_arrived), report, arguments.run.json);
}

Exit run_robot(const RobotArguments& arguments) {
  Runner runner{arguments.run.files};
  if (runner.replays("top.robot.movement_controller")) return replay_v1_robot(arguments, runner);
  Coupled top{"top"};
  const auto& robot = top.add<examples::Robot>("robot");
  const examples::Track* const track = arguments.listen.empty() ? &add_track(top, robot) : nullptr;
  const bool listens = track == nullptr && arguments.run.files.replay.empty();
  const Endpoint endpoint = listens ? parse_endpoint(arguments.listen) : Endpoint{};
  if (endpoint.kind != Endpoint::Kind::tcp) claim_standard_output(arguments.run.json);

  CommandLog log{arguments.outputs};
  OutsidePorts ports{arguments.run};
  const auto prepare = [&](Runtime& runtime) {
    if (track != nullptr) runtime.script(robot.button, 0s, examples::Button::start);
    if (listens) open_ports(robot, runtime, ports, endpoint);
    runtime.observe(robot.motors, [&log](Time time, Motion motion) { log.add(time, motion); });
    runtime.observe(robot.speed, [&speeds = log.history.speeds](Time time, examples::Speed speed) {
      if (speeds.size() < RobotHistory::max_entries) speeds.emplace_back(time, speed);
    });
  };
  const Report report = runner.run(top, arguments.run.options, arguments.until, prepare);

  Findings findings =
      log.finish(report, track != nullptr ? std::optional{track->has_arrived} : std::nullopt);
  ports.add_traffic(findings);
  if (endpoint.kind != Endpoint::Kind::tcp) leave_standard_output();
  return runner.conclude(findings, report, arguments.run.json, robot_figures(log.history, track));
}

}  // namespace

void add_robot_example(CLI::App& examples, Action& action) {
  CLI::App& command =
      *examples.add_subcommand("robot", "A line tracker, on a simulated track or over a socket");
  RobotArguments& arguments = on_choice(command, action, run_robot);
  command
      .add_option("--listen", arguments.listen,
                  "In place of the track, take the lines start, stop, dark, bright, junction and "
                  "all_dark from tcp:PORT, udp:PORT or stdin")
      ->type_name("ENDPOINT");
  command.add_option("--outputs", arguments.outputs, "Write the motors' commands")
      ->type_name("F.csv");
  add_duration(command, "--until", arguments.until, "Where to end, in model time");
  add_run_flags(command, arguments.run);
  add_tape_flags(command, arguments.run);
  add_picture_flags(command, arguments.run);
}

}  // namespace tactus::cli
