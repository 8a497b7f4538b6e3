// The words that reports use for enumerations, each list in the order of its enumeration.
#include <initializer_list>
#include <tactus/report.hpp>
#include <tactus/transition.hpp>

namespace tactus {
namespace {

std::string_view name_of(auto value, std::initializer_list<std::string_view> names) {
  return names.begin()[static_cast<std::size_t>(value)];
}

}  // namespace

std::string_view to_string(Mode mode) { return name_of(mode, {"logical", "realtime", "predict"}); }
std::string_view to_string(Wait wait) { return name_of(wait, {"hybrid", "spin", "sleep"}); }
std::string_view to_string(Admission admission) {
  return name_of(admission, {"off", "wrt", "guarded"});
}
std::string_view to_string(Anchor anchor) { return name_of(anchor, {"schedule", "completion"}); }
std::string_view to_string(StopReason reason) {
  return name_of(reason, {"until", "quiescent", "stopped"});
}
std::string_view to_string(Outcome outcome) {
  return name_of(outcome, {"met", "missed", "discarded"});
}
std::string_view to_string(MissCause cause) {
  return name_of(cause, {"host", "behind", "optional", "overrun"});
}
std::string_view to_string(TransitionRecord::Kind kind) {
  return name_of(kind, {"start", "internal", "external", "confluent"});
}

}  // namespace tactus
