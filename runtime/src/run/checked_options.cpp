// Each error gives the rule, and the value that breaks it.
#include "run/checked_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tactus/error.hpp>

namespace tactus::detail {

Options checked(Options options) {
  const auto require = [](bool holds, std::string_view rule, auto value) {
    if (!holds) throw SetupError{fmt::format("{}, but is {}", rule, value)};
  };
  if (options.workers == 0 && options.cluster == nullptr)
    options.workers = static_cast<unsigned>(options.cpus.size());
  if (options.mode != Mode::predict || options.predicted_ranks == 1) {
    options.predicted_ranks = 1;
    options.rank_latency = {};
  } else {
    const std::uint64_t all =
        std::uint64_t{std::max(options.workers, 1U)} * options.predicted_ranks;
    require(all > 0 && all <= max_workers,
            fmt::format("the ranks must have from 1 to {} workers in all", max_workers), all);
    options.workers = static_cast<unsigned>(all);
  }
  require(options.workers <= max_workers,
          fmt::format("the number of workers can be at most {}", max_workers), options.workers);
  require(std::isfinite(options.speed) && options.speed > 0, "the speed must be a positive number",
          options.speed);
  const Duration window = options.window.value_or(default_window);
  require(window >= Duration{}, "the window cannot be negative", to_string(window));
  if (options.cluster != nullptr && options.mode == Mode::predict)
    throw SetupError{"predict mode simulates its ranks, and needs no cluster; see predicted_ranks"};
  require(options.fifo_priority >= 0 && options.fifo_priority <= 99,
          "the SCHED_FIFO priority must be from 1 to 99", options.fifo_priority);
  for (const Duration span : {options.safety_margin, options.core_latency, options.rank_latency}) {
    require(span >= Duration{} && !span.is_infinite(),
            "a margin or a latency must be finite and not negative", to_string(span));
  }
  require(options.warm_up >= Time{}, "the warm-up cannot be negative", to_string(options.warm_up));
  require(options.max_steps > 0, "max_steps must be positive", options.max_steps);
  require(options.activity_threads <= max_workers,
          fmt::format("the number of activity threads can be at most {}", max_workers),
          options.activity_threads);
  return options;
}

}  // namespace tactus::detail
