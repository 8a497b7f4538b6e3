// The words that reports use for enumerations.
#include <tactus/report.hpp>

namespace tactus {

std::string_view to_string(Mode mode) {
  switch (mode) {
    case Mode::logical: return "logical";
    case Mode::realtime: return "realtime";
    case Mode::predict: return "predict";
  }
  return {};
}

std::string_view to_string(StopReason reason) {
  switch (reason) {
    case StopReason::until: return "until";
    case StopReason::quiescent: return "quiescent";
    case StopReason::stopped: return "stopped";
  }
  return {};
}

}  // namespace tactus
