// A transition as a line: when, who, what came in, what comes next, and the model's own text.
#include <fmt/format.h>

#include <ostream>
#include <tactus/report/output.hpp>
#include <tactus/state.hpp>

#include "output/format.hpp"
#include "text/printable.hpp"

namespace tactus {
namespace {

std::string describe_next(const std::optional<Next>& next) {
  if (!next) return "throws";
  if (next->resumes()) return "resumes";
  std::string text =
      next->state() != nullptr && !next->state()->name.empty() ? next->state()->name + ", " : "";
  if (next->advance().is_infinite()) return text + "passive";
  text += "after " + to_string(next->advance());
  if (!next->deadline().is_infinite()) text += ", deadline " + to_string(next->deadline());
  return next->is_optional() ? text + ", optional" : text;
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const TransitionRecord& transition) {
  std::string line =
      fmt::format("{}:{} {} {}", to_string(transition.time), transition.step,
                  report::short_name(transition.model->path()), to_string(transition.kind));
  if (transition.lost_output) line += " without output";
  for (const auto& [port, sender, value] : transition.inputs) {
    line += fmt::format(" [{}{}{} from {}]", port->name(), value.empty() ? "" : " = ", value,
                        sender != nullptr ? report::short_name(sender->path()) : "outside");
  }
  line += " -> " + describe_next(transition.next);
  if (!transition.state.empty()) line += " | " + transition.state;
  return out << text::printable(line);
}

}  // namespace tactus
