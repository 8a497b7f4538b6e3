// Whether a C++ model will keep its deadlines, and any analysis for a person or for a script.
#pragma once

#include <iosfwd>
#include <tactus/machine/analysis.hpp>
#include <tactus/report/page.hpp>
#include <tactus/report/study.hpp>

namespace tactus {
namespace machine {

/// The summary that the program prints.
std::ostream& operator<<(std::ostream& out, const Analysis& analysis);

}  // namespace machine

namespace report {

/// Of the states that the models declare, with every cost multiplied by `load`, and placed as a run
/// in `predict` mode would be. A model that enters any other state leaves it undecided. It runs the
/// model for a short while in logical mode, as `machine::design_of` says.
[[nodiscard]] machine::Analysis analyze(const Study& study, double load = 1);

void write_json(std::ostream& out, const machine::Analysis& analysis);
[[nodiscard]] Page page_of(const machine::Analysis& analysis);

}  // namespace report
}  // namespace tactus
