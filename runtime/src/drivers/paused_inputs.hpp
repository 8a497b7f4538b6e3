// Gives outside inputs their model times where there is no real clock. The workers are paused for
// it, and an input goes to the first time that none of them has reached.
#pragma once

#include <memory>
#include <span>

#include "worker/worker.hpp"

namespace tactus::detail {

class PausedInputs {
 public:
  PausedInputs(std::span<const InletRoute> inlet_routes, Control& control, std::uint32_t caller);

  /// While the workers are at rest: posts what has come, for a time that no party has reached.
  void post(std::span<const std::unique_ptr<Worker>> workers, Time unreached);
  [[nodiscard]] bool has_waiting() const;
  /// While they run: pauses them if inputs wait. Returns when to call it again at the latest.
  [[nodiscard]] WallTime watch();
  /// Sleeps until an input waits. False if none can come any more, or the run is stopped.
  [[nodiscard]] bool await();

 private:
  std::span<const InletRoute> inlet_routes_;
  Control* control_;
  std::uint32_t caller_;
  Time posted_at_ = Duration::from_ns(-1);
};

}  // namespace tactus::detail
