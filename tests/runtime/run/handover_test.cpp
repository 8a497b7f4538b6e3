// What a pause, a checkpoint and a change of structure must carry, case by case.
#include <deque>
#include <sstream>

#include "support/checkpoints.hpp"
#include "support/property.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

struct Clerk final : PeriodicTask {
  Output<int> out{this, "out"};
  Mean runs_at{this, "runs_at"};
  int runs = 0;

  explicit Clerk(Duration period, const TaskTerms& terms = {}, Duration offset = {})
      : PeriodicTask{period, terms, offset} {}
  void run() override {
    runs_at.record(now());
    out.send(runs++);
  }
  void checkpoint(Archive& archive) override { archive(runs); }
};

/// Serves its inputs in turn, each for the same time.
class Teller final : public Atomic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};
  std::deque<int> jobs;

  explicit Teller(Duration service) : service_{service} {}

 private:
  Next external(Duration /*elapsed*/) override {
    const bool was_idle = jobs.empty();
    jobs.insert(jobs.end(), in.begin(), in.end());
    return was_idle ? after(service_) : resume();
  }
  void output() const override { out.send(jobs.front()); }
  Next internal() override {
    jobs.pop_front();
    return jobs.empty() ? passive() : after(service_);
  }
  void checkpoint(Archive& archive) override { archive(jobs); }

  Duration service_;
};

/// Gives each job a teller of its own. If it `holds_back` its jobs, each waits for the next.
class Bank final : public Dynamic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

  explicit Bank(bool holds_back) : holds_back_{holds_back} {}

 private:
  void restructure(std::span<Atomic* const> changed) override {
    for (const Atomic* teller : changed) {
      if (dynamic_cast<const Teller&>(*teller).jobs.empty()) remove(*teller);
    }
    waiting_.insert(waiting_.end(), in.begin(), in.end());
    for (; waiting_.size() > (holds_back_ ? 1 : 0); waiting_.pop_front()) {
      auto& teller = add<Teller>("teller", 3ms);
      connect(teller.out, out);
      deliver(teller.in, waiting_.front());
    }
  }

  bool holds_back_;
  std::deque<int> waiting_;
};

/// Two long jobs are released together, and an urgent one must go between them.
struct CrowdedCore : Coupled {
  Runtime runtime;

  explicit CrowdedCore(const Options& options = {.mode = Mode::predict, .workers = 1})
      : Coupled{"core"}, runtime{*this, options} {
    add<Clerk>("slow1", 10ms, TaskTerms{.wcet = 1ms});
    add<Clerk>("slow2", 10ms, TaskTerms{.wcet = 1ms});
    add<Clerk>("urgent", 10ms, TaskTerms{.deadline = 1ms, .wcet = 100us}, 500us);
  }
};

TEST(Pauses, StepsAndShortRunsMeetTheDeadlinesThatOneRunMeets) {
  CrowdedCore stepped;
  while (stepped.runtime.step().next < 1s) {
  }
  CrowdedCore paused;
  for (int i = 0; i < 4000; ++i) paused.runtime.run_for(250us);
  for (Runtime* runtime : {&stepped.runtime, &paused.runtime}) {
    const Report report = runtime->run_until(1s);
    EXPECT_EQ(report.mandatory.met, 300);
    EXPECT_EQ(report.mandatory.missed, 0);
  }
}

TEST(Pauses, AJobThatALaterOneOvertakesIsLeftUntilItIsDrained) {
  CrowdedCore core;
  const Report paused = core.runtime.run_until(250us);
  EXPECT_TRUE(paused.has_backlog);
  EXPECT_FALSE(paused.faithful());
  EXPECT_EQ(std::pair(paused.mandatory.met, paused.mandatory.pending), std::pair(1UL, 1UL));

  const Report drained = core.runtime.drain();
  EXPECT_TRUE(drained.faithful());
  EXPECT_EQ(drained.now, 250us);
  EXPECT_EQ(std::pair(drained.mandatory.met, drained.mandatory.pending), std::pair(2UL, 0UL));
  EXPECT_EQ(core.runtime.run_until(9ms).mandatory.released, 3);
}

TEST(Pauses, AnInfiniteWindowLeavesNoBacklog) {
  CrowdedCore core{{.mode = Mode::predict, .workers = 1, .window = infinity}};
  const Report report = core.runtime.run_until(250us);
  EXPECT_TRUE(report.faithful());
  EXPECT_EQ(report.mandatory.met, 2);
}

/// One worker is ever further behind the other, until an observer stops the run.
struct OverloadedPair : Coupled {
  Clerk& heavy = add<Clerk>("heavy", 100us, TaskTerms{.wcet = 2ms, .work = 2ms});
  Clerk& light =
      add<Clerk>("light", 1ms, TaskTerms{.wcet = 700us, .preemptible = true, .work = 700us});
  Runtime runtime;

  explicit OverloadedPair(Mode mode)
      : Coupled{"pair"}, runtime{*this, {.mode = mode, .workers = 2}} {
    heavy.place_on(0);
    light.place_on(1);
    runtime.allow_checkpoints();
  }
};

class AfterAStop : public testing::TestWithParam<Mode> {};

TEST_P(AfterAStop, ACheckpointTakesTheBacklogAndRunsNoneOfIt) {
  OverloadedPair pair{GetParam()};
  pair.runtime.observe(pair.light.out, [&pair](Time time, int) {
    if (time == 10ms) pair.runtime.stop();
  });
  ASSERT_EQ(pair.runtime.run().stop_reason, StopReason::stopped);
  const int runs = pair.heavy.runs;
  const Checkpoint saved = pair.runtime.checkpoint();
  EXPECT_EQ(pair.heavy.runs, runs);

  OverloadedPair later{Mode::logical};
  later.runtime.restore(checkpoint_of(bytes_of(saved)));
  const Time end = saved.time() - (saved.time() % 1ms) + 2ms;
  const Report report = later.runtime.run_until(end);
  EXPECT_EQ(later.heavy.runs, end / 100us);
  EXPECT_EQ(later.light.runs, end / 1ms);
  EXPECT_EQ(report.mandatory.released, later.heavy.runs + later.light.runs);
}

INSTANTIATE_TEST_SUITE_P(Handover, AfterAStop, testing::Values(Mode::realtime, Mode::predict),
                         mode_name);

/// The teller's queue grows, so each sample takes 2 ms longer than the one before.
struct SlowChain : Coupled {
  Clerk& source = add<Clerk>("source", 10ms);
  Teller& teller = add<Teller>("teller", 12ms);
  Runtime runtime;

  explicit SlowChain(Mode mode = Mode::predict) : Coupled{"slow"}, runtime{*this, {.mode = mode}} {
    connect(source.out, teller.in, 45ms);
    add_chain("chain", source.out, teller.out, 100ms);
    runtime.allow_checkpoints();
  }
};

TEST(Handover, AChainKeepsTheSamplesOfMessagesAndOfQueues) {
  SlowChain first;
  first.runtime.run_until(502ms);
  SlowChain restored;
  restored.runtime.restore(checkpoint_of(bytes_of(first.runtime.checkpoint())));
  first.runtime.restructure([&first] { first.add<Clerk>("other", 1ms); });

  for (Runtime* runtime : {&first.runtime, &restored.runtime}) {
    // Sample n arrives at 57 + 12 n ms, after 57 + 2 n ms.
    const ChainReport chain = runtime->run_until(1s).chains.at(0);
    EXPECT_EQ(std::tuple(chain.met, chain.missed, chain.lost, chain.pending),
              std::tuple(22, 57, 0, 21));
    EXPECT_EQ(chain.latency.max(), 213ms);
    EXPECT_EQ(chain.doubt, "");
    const auto resumed = chain.resumed.value_or(ChainReport::Resumed{});
    EXPECT_EQ(std::tuple(resumed.at, resumed.met, resumed.missed), std::tuple(502ms, 0, 28));
  }
}

TEST(Handover, AChainThatBeginsAtABusyModelSaysThatItIsInDoubt) {
  SlowChain logical{Mode::logical};
  logical.runtime.run_until(502ms);
  SlowChain restored;
  restored.runtime.restore(logical.runtime.checkpoint());
  const Report report = restored.runtime.run_until(1s);
  EXPECT_THAT(report.chains.at(0).doubt,
              HasSubstr("slow.teller, which may have had inputs waiting"));
  EXPECT_THAT(report.warnings, ElementsAre(HasSubstr("the chain chain is in doubt")));
}

TEST(Handover, TheSamplesOfARemovedModelAreLostThere) {
  Coupled top{"top"};
  const auto& source = top.add<Clerk>("source", 10ms);
  const auto& old = top.add<Teller>("old", 100ms);
  const auto& last = top.add<Teller>("last", 1ms);
  top.connect(source.out, old.in);
  top.connect(old.out, last.in);
  top.add_chain("chain", source.out, last.out);
  Runtime runtime{top, {.mode = Mode::predict}};
  runtime.run_until(25ms);
  runtime.restructure([&] {
    top.remove(old);
    top.connect(source.out, last.in);
  });
  const ChainReport chain = runtime.run_until(50ms).chains.at(0);
  EXPECT_THAT(chain.lost_at, ElementsAre(Pair("top.old", 3)));
  EXPECT_EQ(chain.met, 2);
}

Report run_bank(Duration period, bool holds_back) {
  Coupled top{"top"};
  const auto& clients = top.add<Clerk>("clients", period);
  const auto& bank = top.add<Bank>("bank", holds_back);
  top.connect(clients.out, bank.in);
  top.add_chain("answer", clients.out, bank.out, 2500us);
  return Runtime{top, {.mode = Mode::predict}}.run_until(100ms);
}

TEST(DynamicChains, EachSampleIsFollowedThroughItsOwnMember) {
  for (const Duration period : {Duration{10ms}, Duration{2ms}, Duration{700us}, Duration{1ms}}) {
    const Report report = run_bank(period, false);
    const ChainReport& chain = report.chains.at(0);
    EXPECT_EQ(chain.missed, 1 + ((97ms - 1ns) / period));
    EXPECT_EQ(chain.met + chain.lost, 0);
    EXPECT_EQ(std::pair(chain.latency.min(), chain.latency.max()),
              std::pair(Duration{3ms}, Duration{3ms}));
    EXPECT_THAT(report.warnings, IsEmpty());
  }
}

TEST(DynamicChains, OneThatKeepsItsInputsPutsTheChainInDoubt) {
  EXPECT_THAT(run_bank(10ms, true).chains.at(0).doubt,
              HasSubstr("cannot be followed through top.bank"));
}

TEST(Handover, AMessageOutlivesItsSenderInACheckpoint) {
  // Before the receiver and after it, since the message keeps its sender's place in a bag.
  for (const bool is_last : {false, true}) {
    Coupled top{"top"};
    const Clerk* source = is_last ? nullptr : &top.add<Clerk>("source", 10ms);
    const auto& teller = top.add<Teller>("teller", 1s);
    if (is_last) source = &top.add<Clerk>("source", 10ms);
    top.connect(source->out, teller.in, 5ms);
    Runtime runtime{top};
    runtime.allow_checkpoints();
    runtime.run_until(2ms);
    runtime.restructure([&] { top.remove(*source); });

    Coupled rebuilt{"top"};
    const auto& later = rebuilt.add<Teller>("teller", 1s);
    Runtime restored{rebuilt};
    restored.restore(checkpoint_of(bytes_of(runtime.checkpoint())));
    restored.run_until(10ms);
    EXPECT_THAT(later.jobs, ElementsAre(0));
  }
}

Report run_from(const Checkpoint& saved, Time warm_up) {
  CrowdedCore core{{.warm_up = warm_up}};
  core.runtime.restore(saved);
  return core.runtime.run_until(200ms);
}

TEST(Handover, AWarmUpLeavesOutWhatACheckpointHadOrIsWarnedOf) {
  CrowdedCore first{{.warm_up = 20ms}};
  first.runtime.allow_checkpoints();
  first.runtime.run_until(100ms);
  const Checkpoint saved = first.runtime.checkpoint();
  for (const Time warm_up : {Time{20ms}, Time{100ms}, Time{150ms}}) {
    const Report report = run_from(saved, warm_up);
    EXPECT_EQ(report.statistics.at(0).count, (200ms - warm_up) / 10ms);
    EXPECT_DOUBLE_EQ(report.statistics.at(0).min, warm_up.seconds());
    EXPECT_THAT(report.warnings, IsEmpty());
  }
  EXPECT_THAT(run_from(saved, 50ms).warnings, ElementsAre(HasSubstr("which was 20ms")));
}

/// Anchored at completion, its input is taken after the end of the run in which it was due.
struct BusyAtTheEnd : Coupled {
  Puppet& slow = add<Puppet>("slow", after(1ms).wcet(500us));
  Runtime runtime{*this, {.mode = Mode::predict, .anchor = Anchor::completion}};

  BusyAtTheEnd() : Coupled{"busy"} { runtime.script(slow.in, 1100us, 7); }
};

TEST(Handover, AReplayMakesTheTransitionsThatCameAfterTheEnd) {
  BusyAtTheEnd first;
  first.runtime.record();
  first.runtime.run_until(1200us);
  ASSERT_THAT(first.slow.bags, ElementsAre(Pair(1500us, ElementsAre(7))));
  std::stringstream tape;
  first.runtime.recording().write(tape);

  BusyAtTheEnd again;
  again.runtime.replay(Recording::read(tape, "tape"));
  again.runtime.run_until(1200us);
  EXPECT_EQ(again.slow.bags, first.slow.bags);
}

RC_GTEST_PROP(Failures, LeaveEveryMessageAccountedFor, ()) {
  Coupled top{"top"};
  std::vector<Puppet*> models(static_cast<std::size_t>(*rc::gen::element(3, 8, 140)));
  const bool has_delays = from_to(0, 1) == 0;
  for (std::size_t i = 0; i < models.size(); ++i)
    models[i] = &top.add<Puppet>(std::to_string(i), after(has_delays ? 10us + 7ns * i : 10us));
  for (std::size_t i = 0; i < models.size(); ++i) {
    for (std::size_t j = 0; j < std::min<std::size_t>(models.size(), 7); ++j)
      top.connect(models[i]->out, models[models.size() > 8 ? (i + j) % models.size() : j]->in,
                  has_delays ? 5us : 0us);
  }
  Puppet& culprit = *models[static_cast<std::size_t>(from_to(0, 2))];
  const Time from = 1us * from_to(0, 100);
  const auto fail_in_time = [&culprit, from] {
    if (culprit.now() >= from) throw std::runtime_error{"broken"};
  };
  if (from_to(0, 1) == 0) {
    culprit.on_output = [&] {
      culprit.out.send(0);
      fail_in_time();
    };
  } else {
    culprit.on_external = [&](Duration) {
      fail_in_time();
      return resume();
    };
  }
  Runtime runtime{top,
                  {.mode = *rc::gen::element(Mode::logical, Mode::logical, Mode::predict),
                   .workers = static_cast<unsigned>(from_to(1, 3))}};
  RC_ASSERT_THROWS_AS(runtime.run_until(1ms), RunError);
  RC_ASSERT(is_accounted_for(runtime.report()));
}

}  // namespace
}  // namespace tactus::test
