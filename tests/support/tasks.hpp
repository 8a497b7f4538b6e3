// Tasks that pass on the times of the samples that they were given.
#pragma once

#include <set>

#include "support/support.hpp"

namespace tactus::test {

using Samples = std::set<Time>;

/// One that has no input starts a sample at each release.
template <class Task>
class Relaying final : public Task {
 public:
  InputArray<Samples> in;
  Output<Samples> out{this, "out"};
  /// What each run sent.
  std::vector<Samples> runs;

  template <class... Terms>
  explicit Relaying(std::size_t inputs, const Terms&... terms)
      : Task{terms...}, in{this, "in", inputs} {}

 private:
  void run() override {
    Samples& samples = runs.emplace_back();
    if (in.size() == 0) samples.insert(this->now());
    for (const Input<Samples>& port : in) {
      for (const Samples& given : port) samples.insert(given.begin(), given.end());
    }
    out.send(samples);
  }
};

inline auto& add_periodic(Coupled& top, std::string name, Duration period, const TaskTerms& terms,
                          std::size_t inputs = 0, Duration offset = {}) {
  return top.add<Relaying<PeriodicTask>>(std::move(name), inputs, period, terms, offset);
}

inline auto& add_triggered(Coupled& top, std::string name, const TaskTerms& terms,
                           std::size_t inputs = 1, Trigger trigger = Trigger::any) {
  return top.add<Relaying<TriggeredTask>>(std::move(name), inputs, terms, trigger);
}

}  // namespace tactus::test
