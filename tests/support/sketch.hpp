// A random coupled model as plain data, which both the runtime and the reference simulator can run.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <ostream>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::test {

/// Every model, atomic or coupled, has this many inputs and as many outputs.
inline constexpr std::size_t sketch_ports = 2;

using Value = std::uint64_t;
using Bags = std::array<std::vector<Value>, sketch_ports>;

inline std::uint64_t stir(std::uint64_t hash, std::uint64_t more) {
  return Random{hash + (3 * more)}();
}

struct Sketch {
  struct End {
    std::size_t node = 0;
    bool is_input = false;
    std::size_t port = 0;
    friend bool operator==(const End&, const End&) = default;
  };
  struct Coupling {
    std::size_t owner = 0;
    End from{};
    End to{};
    Duration delay{};
  };
  struct Node {
    std::size_t parent = 0;
    bool is_atomic = false;
    std::uint64_t seed = 0;
    std::optional<unsigned> worker;
    /// A coupled model whose children and couplings a `Rebuilder` changes.
    bool is_dynamic = false;
  };

  std::vector<Node> nodes;  // The top model is first, and a parent comes before its children.
  std::vector<Coupling> couplings;
  std::vector<End> observed;
  /// Beyond the reference simulator: activities, and optional and firm states.
  bool has_activities = false;
  bool is_harsh = false;

  /// Call it inside a property.
  [[nodiscard]] static Sketch random();
  /// With dynamic models, some inside others.
  [[nodiscard]] static Sketch random_and_changing();

  /// Whether the node is in a dynamic model, however deep.
  [[nodiscard]] bool is_hidden(std::size_t node) const;
};

std::ostream& operator<<(std::ostream& out, const Sketch& sketch);

/// An atomic model's behaviour. Its state is a hash of all that it has met, in order, so any
/// difference in a time or a bag changes all that it does afterwards.
class Brain {
 public:
  explicit Brain(std::uint64_t seed) : state_{seed} {}

  [[nodiscard]] Next start() const { return choose(); }
  [[nodiscard]] std::vector<std::pair<std::size_t, Value>> output() const;
  /// Internal if there are no bags, external if the model is not imminent, and otherwise confluent.
  [[nodiscard]] Next transition(Time now, bool imminent, Duration elapsed, const Bags& bags);

  [[nodiscard]] std::uint64_t state() const { return state_; }

 private:
  Next choose() const;

  std::uint64_t state_;
  Time last_;
  int steps_at_last_ = 0;
};

/// Everything about a run that must not depend on how it was run.
struct History {
  struct Sighting {
    Time time;
    std::size_t observer;
    Value value;
    friend auto operator<=>(const Sighting&, const Sighting&) = default;
  };

  // Of the atomic and the dynamic nodes that are not hidden, in the sketch's order.
  std::vector<std::uint64_t> states;
  std::vector<Sighting> sightings;
  std::uint64_t transitions = 0;
  std::uint64_t sent = 0;
  std::uint64_t pending = 0;
  std::uint64_t added = 0;
  std::uint64_t removed = 0;
  std::uint64_t undelivered = 0;

  friend bool operator==(const History&, const History&) = default;
};

std::ostream& operator<<(std::ostream& out, const History& history);

/// Runs the sketch on the runtime, to each of `ends` in turn, and again whenever it has been
/// stopped. A model stops it after every `stop_every` of its transitions, unless that is zero.
[[nodiscard]] std::pair<History, Report> run_sketch(const Sketch& sketch, const Options& options,
                                                    const std::vector<Time>& ends,
                                                    int stop_every = 0);

/// Runs a model that has been built and is observed. It gets the first input of each atomic model.
using Hosting = std::function<void(Runtime&, const std::vector<const Input<Value>*>&)>;

[[nodiscard]] std::pair<History, Report> host_sketch(const Sketch& sketch, const Options& options,
                                                     const Hosting& hosting, int stop_every = 0);

/// Runs in the background, and sends to the first and the last of the inputs meanwhile.
void run_with_injection(Runtime& runtime, const std::vector<const Input<Value>*>& inputs, Time end);

}  // namespace tactus::test
