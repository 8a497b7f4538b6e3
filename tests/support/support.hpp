// What most tests need: a model that is written in place, and ways to check for errors.
#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <string>
#include <tactus/tactus.hpp>
#include <thread>
#include <utility>
#include <vector>

namespace tactus::test {

// NOLINTBEGIN(*-using-namespace, *-unused-using-decls, *-global-names-in-headers)
using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;
// NOLINTEND(*-using-namespace, *-unused-using-decls, *-global-names-in-headers)

/// Notes the bags that it gets. Unless told otherwise it is passive, and sends a count from 0.
class Puppet final : public Atomic {
 public:
  using Bag = std::pair<Time, std::vector<int>>;

  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

  Next first = passive();
  std::function<void()> on_output = [this] { out.send(internals); };
  std::function<Next()> on_internal = [] { return passive(); };
  std::function<Next(Duration)> on_external = [](Duration) { return resume(); };

  int internals = 0;
  std::vector<Bag> bags;

  Puppet() = default;
  /// Enters the same state again and again.
  explicit Puppet(Next state) : first{state}, on_internal{[state] { return state; }} {}

  using Atomic::now;
  using Atomic::random;
  using Atomic::terminated;

 private:
  Next start() override { return first; }
  void output() const override { on_output(); }
  Next internal() override {
    ++internals;
    return on_internal();
  }
  Next external(Duration elapsed) override {
    bags.emplace_back(now(), std::vector<int>{in.begin(), in.end()});
    return on_external(elapsed);
  }
};

inline Puppet& add_on(unsigned worker, Coupled& top, std::string name, Next state = passive()) {
  auto& puppet = top.add<Puppet>(std::move(name), state);
  puppet.place_on(worker);
  return puppet;
}

inline const auto every_mode = testing::Values(Mode::logical, Mode::realtime, Mode::predict);

inline std::string mode_name(const testing::TestParamInfo<Mode>& info) {
  return std::string{to_string(info.param)};
}

/// Gives up after half a minute, which is long enough for any stall of the host.
template <class Condition>
bool eventually(Condition holds) {
  const auto limit = std::chrono::steady_clock::now() + 30s;
  while (!holds() && std::chrono::steady_clock::now() < limit) std::this_thread::sleep_for(200us);
  return holds();
}

/// The message of the `E` that `call` throws, or a line that says that it threw none.
template <class E = SetupError, class Call>
std::string error_of(Call call) {
  try {
    call();
  } catch (const E& error) {
    return error.what();
  }
  return "nothing was thrown";
}

inline bool is_accounted_for(const Report& report) {
  const auto adds_up = [](const ComputationCounts& counts) {
    return counts.released == counts.met + counts.missed + counts.discarded + counts.pending;
  };
  const ActivityCounts& work = report.activities;
  return report.messages.sent == report.messages.delivered + report.messages.pending &&
         adds_up(report.mandatory) && adds_up(report.optional) &&
         work.started == work.done + work.failed + work.overdue + work.cancelled + work.pending;
}

}  // namespace tactus::test
