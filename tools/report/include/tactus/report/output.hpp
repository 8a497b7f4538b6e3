// What a run did, for a person or for a script.
#pragma once

#include <iosfwd>
#include <tactus/report.hpp>
#include <tactus/transition.hpp>

namespace tactus {

/// The summary that the program prints, and the warnings.
std::ostream& operator<<(std::ostream& out, const Report& report);
/// One line of a log, without its end.
std::ostream& operator<<(std::ostream& out, const TransitionRecord& transition);

namespace report {

/// The object of `--json`.
void write_json(std::ostream& out, const Report& report);
/// The numbers and words of that object, one to a row, under the columns `part,name,figure,value`.
void write_csv(std::ostream& out, const Report& report);

}  // namespace report
}  // namespace tactus
