// The report's warnings of what one worker's models should declare, or have declared wrongly.
#pragma once

#include <span>
#include <tactus/report.hpp>

#include "admission/controller.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

void add_advice(Report& report, std::span<const Task> tasks, const Influence& influence,
                const Controller::Notes& notes, Admission policy);

}  // namespace tactus::detail
