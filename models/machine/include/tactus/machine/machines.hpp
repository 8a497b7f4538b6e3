// A design as a model that can be run.
#pragma once

#include <string_view>
#include <tactus/machine/design.hpp>
#include <tactus/machine/placement.hpp>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::machine {

/// How many it takes for each `worker` key to name one of its own.
[[nodiscard]] unsigned workers_named(const Design& design);

/// What a machine sends: the place of a value in the design, which means the same in any process.
struct Value {
  std::uint32_t model = 0;
  std::uint32_t state = 0;
  std::uint32_t emitted = 0;
};

/// An atomic model for each of a design's, copies included.
class Machines final : public Coupled {
 public:
  /// The design, which must come from `read_design`, must outlive it. `load` multiplies every cost.
  explicit Machines(const Design& design, double load = 1);

  /// How many cores' worth of work the models' own cycles ask for.
  [[nodiscard]] double utilization() const;
  /// Places the models that have a cost and no `worker` so as to even out the load. Those whose
  /// work is
  /// all optional and preemptible are left free to run on any core.
  void spread_over(unsigned workers);
  /// Places them all.
  void place(const Placement& placement);

  /// Hands the design's inputs to a runtime.
  void script(Runtime& runtime) const;
  /// Opens one of the design's sensors or actuators, and returns where it is.
  Endpoint open_sensor(std::size_t sensor, Gateway& gateway) const;
  Endpoint open_actuator(std::size_t actuator, Gateway& gateway) const;
  /// Every port that they emit on, and the text of what comes from one.
  [[nodiscard]] std::vector<const Output<Value>*> outputs() const;
  [[nodiscard]] const std::string& text_of(Value value) const;

 private:
  class Machine;

  const Design* design_;
  std::vector<std::vector<Machine*>> copies_;  // By model of the design.
  std::vector<const Input<std::string>*> sensors_;
};

}  // namespace tactus::machine
