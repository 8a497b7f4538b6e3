// Drives the workers through one run on the calling thread, each on a simulated core.
#pragma once

#include <memory>
#include <span>

#include "links/control.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

void run_on_simulated_cores(std::span<const std::unique_ptr<Worker>> workers, Control& control,
                            const CallerWork& caller_work, Duration latency);

}  // namespace tactus::detail
