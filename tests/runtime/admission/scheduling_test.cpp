// EDF order, and what `guarded` guarantees, on random periodic task sets.
#include <algorithm>
#include <iostream>

#include "admission/response_time.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

struct Periodic {
  Duration period;
  Duration window;  // From release to deadline.
  Duration wcet;
  bool optional;
};

using TaskSet = std::vector<Periodic>;

void add_tasks(TaskSet& tasks, Random& random, std::uint64_t count, double utilisation,
               bool optional) {
  for (std::uint64_t i = 0; i < count; ++i) {
    const Duration period = 500us * (2 + random.below(19));
    const double share = utilisation / static_cast<double>(count) * (0.5 + random.uniform());
    const Duration wcet =
        10us * static_cast<std::int64_t>(1 + (share * static_cast<double>(period / 10us)));
    tasks.push_back({period, std::max(wcet, period * (4 + random.below(7)) / 10), wcet, optional});
  }
}

/// Each computation's task and start.
using Schedule = std::vector<std::pair<std::size_t, Time>>;

Report run_tasks(const TaskSet& tasks, Admission policy, Time end, Schedule* schedule = nullptr) {
  std::vector<State> states(tasks.size());
  Coupled top{"top"};
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    const auto& [period, window, wcet, optional] = tasks[i];
    states[i] = {.terms = after(period).deadline(period + window).wcet(wcet).optional(optional),
                 .next = &states[i]};
    // A state that is not declared is never put off until it has been seen to repeat.
    top.add<Puppet>(std::to_string(i), schedule != nullptr ? enter(states[i]) : states[i].terms);
  }
  Runtime runtime{top, {.mode = Mode::predict, .workers = 1, .admission = policy}};
  if (schedule != nullptr) {
    runtime.observe_jobs([schedule](const JobRecord& job) {
      schedule->emplace_back(std::stoul(job.model->name()), job.start);
    });
  }
  runtime.run_until(end);
  return runtime.drain();
}

/// Non-preemptive EDF, by looking at every job each time.
Schedule oracle(const TaskSet& tasks, Time end, bool mandatory_first) {
  std::vector<std::tuple<bool, Time, Time, std::size_t>> jobs;
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    for (Time release = tasks[i].period; release < end; release += tasks[i].period) {
      jobs.emplace_back(mandatory_first && tasks[i].optional, release + tasks[i].window, release,
                        i);
    }
  }
  std::ranges::sort(jobs);
  Schedule schedule;
  for (Time now; !jobs.empty();) {
    const auto job =
        std::ranges::find_if(jobs, [now](const auto& j) { return std::get<2>(j) <= now; });
    if (job == jobs.end()) {
      now += 10us;
      continue;
    }
    schedule.emplace_back(std::get<3>(*job), now);
    now += tasks[std::get<3>(*job)].wcet;
    jobs.erase(job);
  }
  return schedule;
}

TEST(Edf, DispatchOrderMatchesTheOracle) {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    Random random{seed};
    TaskSet tasks;
    add_tasks(tasks, random, 1 + random.below(6), 0.6 * random.uniform(), false);
    add_tasks(tasks, random, random.below(4), random.uniform(), true);
    Schedule plain;
    run_tasks(tasks, Admission::off, 30ms, &plain);
    ASSERT_EQ(plain, oracle(tasks, 30ms, false)) << seed;

    // With deadlines this far off nothing is discarded, and only the order shows.
    for (Periodic& task : tasks) task.window += task.optional ? 1s : 2s;
    Schedule mandatory_first;
    run_tasks(tasks, Admission::guarded, 30ms, &mandatory_first);
    ASSERT_EQ(mandatory_first, oracle(tasks, 30ms, true)) << seed;
  }
}

TEST(Guarded, NeverMakesMandatoryWorkMissAndUsesTheSpareTime) {
  constexpr int sets = 500;
  constexpr Time end = 200ms;
  double used = 0;
  int broken_by_wrt = 0;
  Random random{1};
  for (int set = 0; set < sets;) {
    TaskSet tasks;
    add_tasks(tasks, random, 2 + random.below(5), 0.1 + (0.7 * random.uniform()), false);
    if (run_tasks(tasks, Admission::off, end).mandatory.missed > 0) continue;
    add_tasks(tasks, random, 10 + random.below(15), 1 + (2 * random.uniform()), true);
    const Report report = run_tasks(tasks, Admission::guarded, end);
    ASSERT_EQ(report.mandatory.missed + report.optional.missed, 0) << set;
    ASSERT_TRUE(is_accounted_for(report));
    const DeadlineProfile& profile = report.workers[0].profile;
    used += profile.useful_optional_time.seconds() /
            (report.elapsed - profile.mandatory_time).seconds();
    if (run_tasks(tasks, Admission::wrt, end).mandatory.missed > 0) ++broken_by_wrt;
    ++set;
  }
  std::cout << "spare time used: " << used / sets << "; sets that wrt breaks: " << broken_by_wrt
            << '\n';
  EXPECT_GE(used / sets, 0.85);
  EXPECT_GT(broken_by_wrt, 0);
}

TEST(Wrt, GivesThePapersResponseTimes) {
  using detail::response_time;
  EXPECT_EQ(response_time(2ms, 0ms, 2ms), 2ms);  // A3 at 9
  EXPECT_EQ(response_time(2ms, 0ms, 4ms), 2ms);  // C3 at 15
  EXPECT_EQ(response_time(2ms, 2ms, 4ms), 4ms);  // B3 at 15
  EXPECT_EQ(response_time(2ms, 0ms, 3ms), 2ms);  // A4 at 17
  EXPECT_EQ(response_time(2ms, 2ms, 3ms), 6ms);  // B3 at 17
  EXPECT_EQ(response_time(2ms, 3ms, 3ms), infinity);
}

class Shed final : public Atomic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};
  std::vector<std::pair<bool, std::size_t>> seen;

  explicit Shed(Next state) : state_{state} {}

 private:
  Next start() override { return state_; }
  void output() const override { out.send(1); }
  Next internal() override {
    seen.emplace_back(discarded(), in.size());
    return passive();
  }

  Next state_;
};

TEST(Discarding, GivesNoOutputButATransitionThatKnowsAndKeepsInputsUnlessTold) {
  Coupled top{"top"};
  const Next hopeless = after(1ms).deadline(2ms).wcet(5ms);
  const Shed& keeps = top.add<Shed>("keeps", hopeless.optional());
  const Shed& drops = top.add<Shed>("drops", hopeless.optional_with_inputs());
  Runtime runtime{top, {.mode = Mode::predict}};
  runtime.script(keeps.in, 1ms, 7);
  runtime.script(drops.in, 1ms, 7);
  runtime.observe(keeps.out, [](Time, int) { FAIL(); });
  const Report report = runtime.run();
  EXPECT_THAT(keeps.seen, ElementsAre(Pair(true, 1)));
  EXPECT_THAT(drops.seen, ElementsAre(Pair(true, 0)));
  EXPECT_EQ(report.messages.discarded, 1);
  EXPECT_FALSE(report.faithful());
}

TEST(Predict, AMessageTakesTheCoreLatencyToCross) {
  Coupled top{"top"};
  Puppet& sender = add_on(0, top, "sender");
  sender.first = after(1ms).wcet(100us);
  top.connect(sender.out, add_on(1, top, "receiver").in);
  EXPECT_EQ(
      (Runtime{top, {.mode = Mode::predict, .workers = 2, .core_latency = 7us}}.run().max_lag),
      107us);
}

}  // namespace
}  // namespace tactus::test
