// A 1 ms loop on the real clock: alone, and beside preemptible work on the same core. The cases
// take turns, so that the host treats them alike. Prints a Markdown table.
//
//   bench_preemption [ROUNDS]
#include <fmt/format.h>

#include <array>
#include <ctime>
#include <iostream>
#include <string>
#include <tactus/tactus.hpp>

namespace {

using namespace std::chrono_literals;
using namespace tactus;  // NOLINT(*-using-namespace)

class Periodic final : public Atomic {
 public:
  Periodic(Next terms, Duration work) : state_{"run", terms, work, &state_} {}

 private:
  Next start() override { return enter(state_); }
  Next internal() override { return enter(state_); }

  State state_;
};

Duration cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds{time.tv_sec} + std::chrono::nanoseconds{time.tv_nsec};
}

/// Computes for as long as it is told to, and never looks at `stop_requested()`.
class Stubborn final : public Atomic {
 public:
  Stubborn(Next terms, Duration takes) : terms_{terms}, takes_{takes} {}

 private:
  Next start() override { return terms_; }
  Next internal() override { return terms_; }
  void output() const override {
    for (const Duration until = cpu_time() + takes_; cpu_time() < until;) {
    }
  }

  Next terms_;
  Duration takes_;
};

struct Case {
  std::string_view name;
  void (*add_work)(Coupled& top);
};

constexpr Next planning = after(10ms).deadline(20ms).wcet(3ms).optional().preemptible();

constexpr std::array cases{
    Case{"Alone", [](Coupled&) {}},
    Case{"Optional work for 2.4 cores",
         [](Coupled& top) {
           for (int i = 0; i < 8; ++i)
             top.add<Periodic>(fmt::format("planner{}", i), planning, 3ms);
         }},
    Case{"The same at three times its WCET, ignoring requests to stop",
         [](Coupled& top) {
           for (int i = 0; i < 8; ++i)
             top.add<Stubborn>(fmt::format("planner{}", i), planning, 9ms);
         }},
    Case{"A mandatory job of 10 ms in every 20 ms",
         [](Coupled& top) {
           top.add<Periodic>("mapper", after(20ms).deadline(40ms).wcet(10ms).preemptible(), 10ms);
         }},
};

struct Totals {
  ComputationCounts loop;
  Histogram response;
  Duration useful;
  Duration spare;
};

void run_once(const Case& what, int fifo_priority, Totals& totals) {
  Coupled top{"top"};
  top.add<Periodic>("loop", after(1ms).deadline(2ms).wcet(200us), 200us);
  what.add_work(top);
  const Report report =
      Runtime{top, {.mode = Mode::realtime, .workers = 1, .fifo_priority = fifo_priority}}.run_for(
          1s);
  for (const std::string& warning : report.warnings) {
    if (warning.find("refused") != std::string::npos) throw Error{warning};
  }
  totals.loop += report.models.front().profile.mandatory;
  totals.response.merge(report.models.front().profile.response);
  totals.useful += report.workers.front().profile.useful_optional_time;
  totals.spare += report.elapsed - report.workers.front().profile.mandatory_time;
}

}  // namespace

int main(int argc, char** argv) try {
  const int rounds = argc > 1 ? std::stoi(argv[1]) : 10;
  fmt::print(
      "| Beside the loop | `--fifo` | Loop missed | Median response | 99% | Spare time used "
      "|\n|---|---|---|---|---|---|\n");
  for (const int fifo_priority : {0, 50}) {
    std::array<Totals, cases.size()> totals;
    for (int round = 0; round < rounds; ++round) {
      for (std::size_t i = 0; i < cases.size(); ++i)
        run_once(cases.at(i), fifo_priority, totals.at(i));
    }
    for (std::size_t i = 0; i < cases.size(); ++i) {
      const auto& [loop, response, useful, spare] = totals.at(i);
      fmt::print("| {} | {} | {:.2f}% | {:.0f} us | {:.0f} us | {:.0f}% |\n", cases.at(i).name,
                 fifo_priority > 0 ? "Yes" : "No",
                 100 * static_cast<double>(loop.missed) / static_cast<double>(loop.released),
                 1e6 * response.quantile(0.5).seconds(), 1e6 * response.quantile(0.99).seconds(),
                 100 * useful.seconds() / spare.seconds());
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
