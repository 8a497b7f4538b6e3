// The examples that repeat the papers' experiments.
#pragma once

#include <functional>
#include <string>

#include "command.hpp"
#include "command/run_flags.hpp"

namespace tactus::cli {

using namespace std::chrono_literals;

void add_switch_example(CLI::App& examples, Action& action);
void add_robot_example(CLI::App& examples, Action& action);
void add_building_example(CLI::App& examples, Action& action);
void add_multires_example(CLI::App& examples, Action& action);
void add_jitter_example(CLI::App& examples, Action& action);

/// It must be a command's first flag. CLI11 takes flags in the order in which they were added, so
/// any other then overrides it.
inline void add_paper_flag(CLI::App& command, const std::string& settings,
                           std::function<void()> apply) {
  command.add_flag_callback("--paper", std::move(apply), "The paper's experiment: " + settings);
}

/// A list with commas, which `read` takes one word at a time.
template <class Value, class Read>
CLI::Option* add_list(CLI::App& command, const std::string& name, std::vector<Value>& values,
                      const std::string& description, Read read) {
  const auto read_all = [&values, read](const std::vector<std::string>& words) {
    values.clear();
    for (const std::string& word : words) values.push_back(read(word));
  };
  return command.add_option_function<std::vector<std::string>>(name, read_all, description)
      ->delimiter(',')
      ->type_name("LIST");
}

/// A declared cost takes time only on the simulated clock.
inline void check_cost(Duration cost, const Options& options) {
  if (cost.is_infinite()) throw SetupError{"--cost must be finite"};
  if (cost > Duration{} && options.mode != Mode::predict)
    throw SetupError{"--cost is for --mode predict"};
}

}  // namespace tactus::cli
