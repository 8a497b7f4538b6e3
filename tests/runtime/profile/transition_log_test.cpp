// The log of transitions, as its lines show it.
#include <sstream>
#include <tactus/report/output.hpp>

#include "support/support.hpp"

namespace tactus::test {
namespace {

struct Reading {
  int celsius;

  friend std::ostream& operator<<(std::ostream& out, const Reading& reading) {
    return out << reading.celsius << " C";
  }
};

struct Opaque {};

/// Its body would not compile for the type that it is asked about below.
template <class T>
std::ostream& operator<<(std::ostream& out, const std::vector<T>& values) {
  return out << values.front();
}

class Gauge final : public Atomic {
 public:
  Input<Reading> reading{this, "reading"};
  Input<std::string> note{this, "note"};
  Input<std::vector<Opaque>> other{this, "other"};
  Input<int> count{this, "count"};

  friend std::ostream& operator<<(std::ostream& out, const Gauge& gauge) {
    return out << gauge.bags_ << " bags";
  }

 private:
  Next external(Duration /*elapsed*/) override {
    if (++bags_ == 3) throw Error{"enough"};
    return bags_ == 1 ? enter(hold_) : resume();
  }

  State hold_{.name = "hold", .terms = after(2ms).deadline(1s)};
  int bags_ = 0;
};

class TransitionLogs : public testing::TestWithParam<Mode> {};
INSTANTIATE_TEST_SUITE_P(Modes, TransitionLogs, every_mode, mode_name);

TEST_P(TransitionLogs, ShowTimesInputsStatesAndTheTransitionThatFailed) {
  Coupled top{"top"};
  auto& gauge = top.add<Gauge>("gauge");
  auto& source = top.add<Puppet>("source");
  source.first = after(2ms);
  top.connect(source.out, gauge.count);
  Runtime runtime{top, {.mode = GetParam(), .workers = 2, .window = infinity}};
  runtime.script(gauge.reading, 1ms, {21});
  runtime.script(gauge.note, 1ms, "a\nb");
  runtime.script(gauge.other, 3ms, {});
  std::vector<std::string> lines;
  runtime.observe_transitions([&](const TransitionRecord& transition) {
    if (transition.model == &gauge) lines.push_back((std::ostringstream{} << transition).str());
  });
  EXPECT_THROW(runtime.run(), RunError);
  EXPECT_THAT(lines, ElementsAre("0s:0 gauge start -> passive | 0 bags",
                                 "1ms:0 gauge external [reading = 21 C from outside] [note = "
                                 "a\\u000ab from outside] -> hold, after 2ms, deadline 1s | 1 bags",
                                 "2ms:0 gauge external [count = 0 from source] -> resumes | 2 bags",
                                 "3ms:0 gauge confluent [other from outside] -> throws"));
}

}  // namespace
}  // namespace tactus::test
