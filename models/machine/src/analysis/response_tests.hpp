// The worst-response-time test of Mello and Wainer's I-DEVS, at each choice in a schedule.
#pragma once

#include "analysis/job_list.hpp"

namespace tactus::machine {

/// The first `Analysis::max_listed`.
[[nodiscard]] std::vector<Analysis::ResponseTest> response_tests(const ModelIndex& models,
                                                                 const JobList& schedule,
                                                                 double load);

}  // namespace tactus::machine
