// State machines and their couplings, as a model file gives them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <tactus/coupled.hpp>
#include <tactus/gateway.hpp>
#include <tactus/time.hpp>
#include <utility>
#include <vector>

namespace tactus::machine {

/// A model file, whose tables and keys the members follow. Ports, states and models refer to one
/// another by index.
struct Design {
  struct State {
    std::string name;
    Duration after = infinity;
    Duration deadline = infinity;
    Duration wcet;
    Duration work;
    Duration activity;
    bool optional = false;
    std::optional<std::size_t> next;
    /// Output and value.
    std::vector<std::pair<std::size_t, std::string>> emit;
    /// Input and state, in the byte order of the inputs' names.
    std::vector<std::pair<std::size_t, std::size_t>> on;
    bool preemptible = false;
    /// If `work` is given as a range, that has the least, and this the most.
    std::optional<Duration> max_work{};
    /// No file says this.
    bool firm = false;
  };

  struct Model {
    std::string name;
    std::optional<std::size_t> count;
    std::optional<unsigned> worker;
    Duration input_wcet;
    bool external_first = false;
    std::size_t initial = 0;
    std::vector<State> states;
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
    Duration min_interarrival{};
    /// Whether each port of a bag moves it in turn, for as long as it stays passive. No file says
    /// this.
    bool takes_every_port = false;
  };

  /// A port of some copies of a model.
  struct End {
    std::size_t model = 0;
    std::size_t first = 0;
    std::size_t past_last = 0;
    std::size_t port = 0;
  };

  struct Coupling {
    End from;
    End to;
    Duration delay;
    Priority priority = Priority::normal;
  };

  struct Input {
    Time at;
    End to;
    std::string value;
  };

  struct Sensor {
    Endpoint from;
    End to;
    /// The one line that it takes. Without it, it takes all.
    std::optional<std::string> line;
    /// Of a cluster, on which it is opened.
    unsigned rank = 0;
  };

  struct Actuator {
    End from;
    Endpoint to;
    unsigned rank = 0;
  };

  struct Chain {
    std::string name;
    End from;
    End to;
    Duration deadline = infinity;
  };

  /// In the order of the file.
  std::vector<Model> models;
  std::vector<Coupling> couplings;
  std::vector<Input> inputs;
  std::vector<Sensor> sensors;
  std::vector<Actuator> actuators;
  GatewayLimits limits;
  std::vector<Chain> chains{};
};

/// Throws `SetupError` with the file, the line and the cause of a mistake.
[[nodiscard]] Design read_design(const std::filesystem::path& file);

}  // namespace tactus::machine
