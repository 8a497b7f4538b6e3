// Keeps a signal that ends the process from leaving drafts of its files behind.
#pragma once

#include <vector>

namespace tactus::report {

/// For as long as it lives, Ctrl-C, a broken pipe and the like remove the drafts before they end
/// the process. It leaves a signal alone that is ignored or has a handler. During a run, the
/// `Supervisor` takes the signals that stop it, and they do not come here.
class FatalSignals {
 public:
  FatalSignals();
  FatalSignals(const FatalSignals&) = delete;
  FatalSignals(FatalSignals&&) = delete;
  FatalSignals& operator=(const FatalSignals&) = delete;
  FatalSignals& operator=(FatalSignals&&) = delete;
  ~FatalSignals();

 private:
  std::vector<int> handled_;
};

}  // namespace tactus::report
