// A report's deadline profile, for a person and as JSON.
#pragma once

#include <string>

#include "output.hpp"

namespace tactus::cli {

/// Adds the workers' profiles, the models' and the misses to the JSON of a report.
void add_profiles(Json& json, const Report& report);

[[nodiscard]] Table summarise_deadlines(const Report& report);

/// The share of the time left by mandatory work that went to optional work that met its deadline.
[[nodiscard]] double spare_time_used(const Report& report);

}  // namespace tactus::cli
