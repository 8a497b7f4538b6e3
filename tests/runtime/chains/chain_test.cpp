// Chains, against schedules worked by hand and against messages that carry their samples' times.
#include <fmt/format.h>

#include <deque>
#include <map>

#include "support/property.hpp"
#include "support/tasks.hpp"

namespace tactus::test {
namespace {

/// "model transit/waiting/running" for each stage of the worst sample.
std::vector<std::string> worst_of(const ChainReport& chain) {
  std::vector<std::string> stages;
  stages.reserve(chain.worst.size());
  for (const auto& [model, worker, in_transit, waiting, running] : chain.worst)
    stages.push_back(fmt::format("{} {}/{}/{}", model, to_string(in_transit), to_string(waiting),
                                 to_string(running)));
  return stages;
}

ChainReport predicted_chain(Coupled& top, Duration span, unsigned workers = 1) {
  return Runtime{top, {.mode = Mode::predict, .workers = workers}}.run_for(span).chains.at(0);
}

/// A source, two branches and a join.
struct Diamond {
  explicit Diamond(Duration delay = {}) {
    top.connect(source.out, quick.in[0]);
    top.connect(source.out, slow.in[0], delay);
    top.connect(quick.out, join.in[0]);
    top.connect(slow.out, join.in[1]);
    top.add_chain("all", source.out, join.out, 6500us);
  }

  Coupled top{"top"};
  Relaying<PeriodicTask>& source = add_periodic(top, "source", 10ms, {.wcet = 1ms});
  Relaying<TriggeredTask>& quick = add_triggered(top, "quick", {.deadline = 6ms, .wcet = 2ms});
  Relaying<TriggeredTask>& slow = add_triggered(top, "slow", {.deadline = 7ms, .wcet = 3ms});
  Relaying<TriggeredTask>& join =
      add_triggered(top, "join", {.deadline = 9ms, .wcet = 1ms}, 2, Trigger::all);
};

TEST(Chain, AJoinOnOneWorkerWaitsForBothBranchesInTurn) {
  // source 0-1, quick 1-3, slow 3-6, join 6-7.
  Diamond diamond;
  const ChainReport chain = predicted_chain(diamond.top, 100ms);
  EXPECT_EQ(chain.missed, 10);
  EXPECT_EQ(chain.met + chain.lost + chain.pending, 0);
  EXPECT_EQ(chain.latency.max(), 7ms);
  EXPECT_EQ(chain.mean_latency, 7ms);
  EXPECT_THAT(worst_of(chain),
              ElementsAre("top.source 0s/0s/1ms", "top.slow 0s/2ms/3ms", "top.join 0s/0s/1ms"));
}

TEST(Chain, BranchesOnTwoWorkersOverlapAndADelayCountsFromTheRelease) {
  // source 0-1 and quick 1-3 on one. slow 2-5 on the other, and then join 5-6.
  Diamond diamond{2ms};
  diamond.top.place_on(0);
  diamond.slow.place_on(1);
  const ChainReport chain = predicted_chain(diamond.top, 100ms, 2);
  EXPECT_EQ(chain.met, 10);
  EXPECT_EQ(chain.mean_latency, 6ms);
  EXPECT_THAT(worst_of(chain),
              ElementsAre("top.source 0s/0s/1ms", "top.slow 1ms/0s/3ms", "top.join 0s/0s/1ms"));
  EXPECT_EQ(chain.worst[1].worker, 1);
}

TEST(Chain, ASampleIsLostWithAShedStageUnlessAnotherBranchCarriesIt) {
  for (const bool has_fallback : {false, true}) {
    // In every other period the hog takes 1-5, and leaves refine no room. Otherwise refine has 1-5.
    Coupled top{"top"};
    auto& source = add_periodic(top, "source", 10ms, {.deadline = 2ms, .wcet = 1ms});
    add_periodic(top, "hog", 20ms, {.deadline = 6ms, .wcet = 4ms});
    auto& refine = add_triggered(top, "refine", {.deadline = 6ms, .wcet = 4ms, .optional = true});
    auto& sink = add_triggered(top, "sink", {.deadline = 9ms, .wcet = 1ms});
    top.connect(source.out, refine.in[0]);
    top.connect(refine.out, sink.in[0]);
    if (has_fallback) top.connect(source.out, sink.in[0], 8ms);
    top.add_chain("all", source.out, sink.out);
    const ChainReport chain = predicted_chain(top, 100ms);
    EXPECT_EQ(chain.met, has_fallback ? 10 : 5);
    EXPECT_EQ(chain.mean_latency, has_fallback ? 7500us : 6000us);
    EXPECT_EQ(chain.lost_at, (has_fallback ? decltype(chain.lost_at){}
                                           : decltype(chain.lost_at){{"top.refine", 5}}));
    EXPECT_EQ(refine.dropped(), 5);
  }
}

/// Works on one input at a time, as an activity, and turns away those that come meanwhile.
class SampleOffloader final : public Atomic {
 public:
  Input<Samples> in{this, "in"};
  Output<Samples> out{this, "out"};

 private:
  Next external(Duration /*elapsed*/) override {
    if (work_.result() != nullptr) {
      is_busy_ = false;
      return after(0s);
    }
    if (!std::exchange(is_busy_, true)) work_.start({.takes = 25ms}, [](const auto&) { return 0; });
    return resume();
  }
  void output() const override { out.send({}); }

  Activity<int> work_{this, "work"};
  bool is_busy_ = false;
};

TEST(Chain, AStageIsBusyWhileItsActivityRuns) {
  Coupled top{"top"};
  auto& source = add_periodic(top, "source", 10ms, {});
  auto& stage = top.add<SampleOffloader>("stage");
  top.connect(source.out, stage.in);
  top.add_chain("all", source.out, stage.out);
  const ChainReport chain = predicted_chain(top, 29ms);
  EXPECT_EQ(chain.met, 1);
  EXPECT_EQ(chain.mean_latency, 25ms);
}

TEST(Chain, AQueueThatSetsItsTimerToWhatIsLeftHasResumed) {
  // It serves the samples of 0, 10 and 20 until 15, 30 and 45.
  Coupled top{"top"};
  auto& source = top.add<Puppet>("source", after(10ms));
  source.first = after(0s);
  auto& server = top.add<Puppet>("server");
  int queued = 0;
  Duration left;
  server.on_external = [&](Duration elapsed) {
    return after(left = queued++ == 0 ? 15ms : left - elapsed);
  };
  server.on_internal = [&] { return --queued == 0 ? passive() : after(left = 15ms); };
  top.connect(source.out, server.in);
  top.add_chain("all", source.out, server.out);
  const ChainReport chain = predicted_chain(top, 46ms);
  EXPECT_EQ(chain.met, 3);
  EXPECT_EQ(chain.mean_latency, 20ms);
}

TEST(Chain, ASlowerPeriodicStageLosesWhatItOverwrites) {
  // The controller runs at 3, 28, 53 and 78, on the samples of 0, 20, 50 and 70.
  for (const bool is_task : {true, false}) {
    Coupled top{"top"};
    if (is_task) {
      auto& source = add_periodic(top, "source", 10ms, {});
      auto& controller = add_periodic(top, "controller", 25ms, {.wcet = 1ms, .depth = 1}, 1, 3ms);
      top.connect(source.out, controller.in[0]);
      top.add_chain("all", source.out, controller.out);
    } else {
      auto& source = top.add<Puppet>("source", after(10ms));
      auto& controller = top.add<Puppet>("controller", after(25ms).wcet(1ms));
      source.first = after(0s);
      controller.first = after(3ms).wcet(1ms);
      top.connect(source.out, controller.in);
      top.add_chain("all", source.out, controller.out);
    }
    const ChainReport chain = predicted_chain(top, 100ms);
    EXPECT_EQ(chain.met, 4);
    EXPECT_EQ(chain.mean_latency, 6500us);
    EXPECT_EQ(chain.lost, 5);
    EXPECT_EQ(chain.pending, 1);
    EXPECT_THAT(worst_of(chain), ElementsAre("top.source 0s/0s/0s", "top.controller 0s/8ms/1ms"));
  }
}

TEST(Chain, TellsAServerThatQueuesFromOneThatDropsThoughNeitherSays) {
  // A job every millisecond from 1 ms on, and 2 ms of service.
  for (const bool queues : {false, true}) {
    Coupled top{"top"};
    auto& source = top.add<Puppet>("source", after(1ms));
    auto& server = top.add<Puppet>("server");
    int jobs = 0;
    server.on_external = [&](Duration) {
      jobs += queues || jobs == 0 ? 1 : 0;
      return jobs == 1 && server.now() == (queues ? 1ms : 1ms + (2ms * server.internals))
                 ? after(2ms)
                 : resume();
    };
    server.on_internal = [&] { return --jobs > 0 ? after(2ms) : passive(); };
    top.connect(source.out, server.in);
    top.add_chain("all", source.out, server.out);
    const ChainReport chain = predicted_chain(top, 10ms);
    EXPECT_EQ(chain.met, 4);
    EXPECT_EQ(chain.latency.max(), queues ? 5ms : 2ms);
    EXPECT_EQ(chain.lost, queues ? 0 : 4);
  }
}

/// Serves in turn, and sets its timer afresh at each input, so that its queue cannot be inferred.
class DeclaredQueue final : public Atomic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

 private:
  [[nodiscard]] InputTerms input_terms() const override {
    return {.buffering = Buffering::queue, .depth = 2};
  }
  void output() const override { out.send(0); }
  Next internal() override {
    ends_.pop_front();
    return serve();
  }
  Next external(Duration /*elapsed*/) override {
    if (ends_.size() < 2) ends_.push_back((ends_.empty() ? now() : ends_.back()) + 2500us);
    return serve();
  }
  Next serve() { return ends_.empty() ? passive() : after(ends_.front() - now()); }

  std::deque<Time> ends_;
};

TEST(Chain, FollowsADeclaredQueueOfLimitedDepth) {
  // The jobs of 1, 2 and 4 ms leave at 3.5, 6 and 8.5. Those of 3, 5, 7 and 8 find it full.
  Coupled top{"top"};
  auto& source = top.add<Puppet>("source", after(1ms));
  auto& server = top.add<DeclaredQueue>("server");
  top.connect(source.out, server.in);
  top.add_chain("all", source.out, server.out);
  const ChainReport chain = predicted_chain(top, 9ms);
  EXPECT_EQ(chain.met, 3);
  EXPECT_EQ(chain.latency.max(), 4500us);
  EXPECT_EQ(chain.lost, 4);
}

TEST(Chain, FollowsARoundTripAndThePortsOfCoupledModels) {
  Coupled top{"top"};
  auto& client = top.add<Puppet>("client");
  auto& box = top.add<Coupled>("box");
  auto& server = box.add<Puppet>("server");
  auto& request = box.add_input<int>("request");
  auto& reply = box.add_output<int>("reply");
  client.first = after(1ms);
  client.on_external = [](Duration) { return after(4ms); };
  server.on_external = [](Duration) { return after(2ms).wcet(100us); };
  box.connect(request, server.in);
  box.connect(server.out, reply);
  top.connect(client.out, request, 500us);
  top.connect(reply, client.in);
  top.add_chain("there", client.out, reply);
  box.add_chain("own", reply, server.out);
  const Report report = Runtime{top, {.mode = Mode::predict}}.run_for(20ms);
  EXPECT_EQ(report.chains.at(0).met, 3);
  EXPECT_EQ(report.chains[0].mean_latency, 2600us);
  EXPECT_EQ(report.chains.at(1).name, "box.own");
  EXPECT_EQ(report.chains[1].mean_latency, 100us);
}

TEST(Chain, ChangesNoCountAndIsNotFollowedInLogicalMode) {
  Diamond with;
  const Report report = Runtime{with.top, {.mode = Mode::predict}}.run_for(100ms);
  EXPECT_EQ(report.messages.sent, 40);
  EXPECT_TRUE(is_accounted_for(report));
  Diamond logical;
  EXPECT_THAT(Runtime{logical.top}.run_for(100ms).chains, IsEmpty());
}

TEST(Chain, AccountsForEverySampleOnTheRealClockAcrossWorkersAndPauses) {
  Diamond diamond;
  diamond.top.place_on(0);
  diamond.slow.place_on(1);
  Runtime runtime{diamond.top,
                  {.mode = Mode::realtime, .workers = 2, .window = infinity, .speed = 20}};
  runtime.run_for(1s);
  const ChainReport chain = runtime.run_for(1s).chains.at(0);
  EXPECT_EQ(chain.met + chain.missed, 200);
  EXPECT_EQ(chain.deadline, 325us);
  EXPECT_EQ(chain.worst.size(), 3);
}

TEST(Chain, IsRefusedWithoutAWayOrAName) {
  Diamond diamond;
  EXPECT_THAT(error_of([&] { diamond.top.add_chain("", diamond.source.out, diamond.join.out); }),
              HasSubstr("needs a name"));
  diamond.top.add_chain("back", diamond.join.out, diamond.quick.out);
  EXPECT_EQ(error_of([&] { Runtime{diamond.top}.run_for(1ms); }),
            "the chain back has no couplings that lead from top.join.out to top.quick.out");
}

/// Each stage reads one or two of those before it, and the last is mandatory.
const Relaying<TriggeredTask>& add_random_stages(Coupled& top, const Output<Samples>& source) {
  std::vector<const Output<Samples>*> outputs{&source};
  const auto feed = [&](const InputArray<Samples>& ports) {
    for (const Input<Samples>& port : ports) {
      const int back = &port == &ports[0] ? 0 : from_to(0, static_cast<int>(outputs.size()) - 1);
      top.connect(*outputs.rbegin()[back], port, 300us * from_to(0, 2));
    }
  };
  for (int stages = from_to(0, 6); stages > 0; --stages) {
    TaskTerms terms{.deadline = 500us * from_to(2, 12),
                    .wcet = 100us * from_to(1, 15),
                    .optional = from_to(0, 2) == 0,
                    .preemptible = from_to(0, 3) == 0};
    if (from_to(0, 1) == 0) terms.depth = from_to(1, 2);
    const auto inputs = static_cast<std::size_t>(from_to(1, 2));
    const auto keep = [&](const auto& task) {
      feed(task.in);
      outputs.push_back(&task.out);
    };
    if (const int kind = from_to(0, 3); kind == 0) {
      keep(add_periodic(top, std::to_string(stages), 1ms * from_to(2, 9), terms, inputs));
    } else {
      keep(add_triggered(top, std::to_string(stages), terms, inputs,
                         kind == 1 ? Trigger::all : Trigger::any));
    }
  }
  auto& sink = add_triggered(top, "sink", {.wcet = 100us}, 2);
  feed(sink.in);
  return sink;
}

RC_GTEST_PROP(Chain, AgreesWithMessagesThatCarryTheirSamples, ()) {
  Coupled top{"top"};
  auto& source = add_periodic(top, "source", 1ms * from_to(2, 5), {.wcet = 200us});
  const auto& sink = add_random_stages(top, source.out);
  top.add_chain("all", source.out, sink.out, 4ms);
  Runtime runtime{top,
                  {.mode = Mode::predict,
                   .workers = static_cast<unsigned>(from_to(1, 3)),
                   .admission = static_cast<Admission>(from_to(0, 2)),
                   .anchor = static_cast<Anchor>(from_to(0, 1)),
                   .core_latency = 50us * from_to(0, 1)}};
  std::vector<Duration> ends;
  runtime.observe_jobs([&](const JobRecord& job) {
    if (job.model == &sink && !job.is_input) ends.push_back(job.end);
  });
  runtime.run_for(1ms * from_to(0, 50));
  const ChainReport chain = runtime.run_until(100ms).chains.at(0);

  std::map<Time, Duration> latencies;
  for (std::size_t run = 0; run < ends.size(); ++run) {
    for (const Time start : sink.runs[run]) latencies.try_emplace(start, ends[run] - start);
  }
  Duration total;
  Duration worst;
  std::uint64_t missed = 0;
  for (const auto& [start, latency] : latencies) {
    total += latency;
    worst = std::max(worst, latency);
    missed += latency > 4ms ? 1U : 0U;
  }
  RC_ASSERT(chain.started == source.runs.size());
  RC_ASSERT(chain.met + chain.missed == latencies.size());
  RC_ASSERT(chain.missed == missed);
  RC_ASSERT(chain.latency.max() == worst);
  RC_ASSERT(chain.mean_latency ==
            total / static_cast<double>(std::max<std::size_t>(latencies.size(), 1)));
  for (const ChainReport::Stage& stage : chain.worst) {
    RC_ASSERT(std::min({stage.in_transit, stage.waiting, stage.running}) >= Duration{});
    worst -= stage.in_transit + stage.waiting + stage.running;
  }
  RC_ASSERT(worst == Duration{});
}

}  // namespace
}  // namespace tactus::test
