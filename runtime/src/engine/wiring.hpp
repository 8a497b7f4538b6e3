// Ties the ports of the models to the workers that run them.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/observers.hpp"
#include "engine/worker.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

class Wiring {
 public:
  /// Claims the model, seeds its streams, and numbers its inputs after the observers'.
  Wiring(const Plan& plan, Observers& observers);

  [[nodiscard]] std::span<InputPort* const> inputs() const { return inputs_; }

  /// Gives each output its routes, which lead to the pens of the worker that runs it, and posts the
  /// script.
  void lay_routes(const Plan& plan, std::span<const std::unique_ptr<Worker>> workers,
                  std::span<const ScriptedInput> script);

 private:
  std::shared_ptr<const void> claim_ = std::make_shared<char>();
  std::vector<InputPort*> inputs_;
  std::vector<std::uint32_t> input_of_;  // By port of the hierarchy, until the routes are laid.
  std::vector<Route> routes_;
};

}  // namespace tactus::detail
