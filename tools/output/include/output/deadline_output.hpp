// A report's deadline profile, for a person and as JSON.
#pragma once

#include <string>

#include "output/format.hpp"

namespace tactus::report {

/// Adds the workers' profiles, the models' and the misses to the JSON of a report.
void add_profiles(Json& json, const Report& report);

[[nodiscard]] Table summarise_deadlines(const Report& report);

/// Each cause in words, with how many misses it had.
[[nodiscard]] std::vector<std::pair<std::string, std::uint64_t>> misses_by_cause(
    const Report& report);
[[nodiscard]] std::string describe(const Miss& miss);
/// By their mandatory misses, and then by the optional work that they lost.
[[nodiscard]] std::vector<const ModelProfile*> worst_models(const Report& report, std::size_t most);

/// Whether a mandatory deadline, an activity's or a chain's was missed.
[[nodiscard]] bool has_missed(const Report& report);

/// The share of the time left by mandatory work that went to optional work that met its deadline.
[[nodiscard]] double spare_time_used(const Report& report);

}  // namespace tactus::report
