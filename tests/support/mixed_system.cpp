// Each model's state is a hash of all that it has met, so any difference shows in its outputs.
// Times are multiples of 50 us, so that ties are common, and some systems overload their cores.
#include "support/mixed_system.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <deque>

#include "support/sketch.hpp"

namespace tactus::test {
namespace {

using namespace std::chrono_literals;

constexpr Duration time_unit = 50us;

struct Ends {
  const Input<Value>* in;
  const Output<Value>* out;
};

template <class Task>
class HashingTask final : public Task {
 public:
  Input<Value> in{this, "in"};
  Output<Value> out{this, "out"};

  template <class... Terms>
  explicit HashingTask(const Terms&... terms) : Task{terms...} {}

 private:
  void run() override {
    hash_ = stir(hash_, this->random()());
    for (const Value value : in) hash_ = stir(hash_, value);
    bag_size_.record(static_cast<double>(in.size()));
    out.send(hash_);
  }
  void checkpoint(Archive& archive) override { archive(hash_); }

  Mean bag_size_{this, "bag_size"};
  Value hash_ = 0;
};

/// Serves its inputs in turn, and declares nothing.
class QueueingServer final : public Atomic {
 public:
  Input<Value> in{this, "in"};
  Output<Value> out{this, "out"};

  explicit QueueingServer(Next service) : service_{service} {}
  [[nodiscard]] bool has_served() const { return served_ > 0 && jobs_.empty(); }

 private:
  Next external(Duration /*elapsed*/) override {
    const bool was_idle = jobs_.empty();
    jobs_.insert(jobs_.end(), in.begin(), in.end());
    length_.set(static_cast<double>(jobs_.size()));
    return was_idle ? service_ : resume();
  }
  void output() const override { out.send(stir(jobs_.front(), served_)); }
  Next internal() override {
    served_ += discarded() || terminated() ? 1000U : 1U;
    jobs_.pop_front();
    length_.add(-1);
    return jobs_.empty() ? passive() : service_;
  }
  void checkpoint(Archive& archive) override { archive(jobs_, served_); }

  TimeWeightedMean length_{this, "length"};
  Next service_;
  std::deque<Value> jobs_;
  std::uint64_t served_ = 0;
};

/// Adds a server for each job, and removes it afterwards.
class ServerPool final : public Dynamic {
 public:
  Input<Value> in{this, "in"};
  Output<Value> out{this, "out"};

  explicit ServerPool(Next service) : service_{service} {}

 private:
  void restructure(std::span<Atomic* const> changed) override {
    for (const Atomic* server : changed) {
      if (dynamic_cast<const QueueingServer&>(*server).has_served()) remove(*server);
    }
    for (const Value job : in) deliver(add_server().in, job);
  }
  void checkpoint(Archive& archive) override {
    std::uint64_t servers = size();
    archive(servers);
    while (size() < servers) add_server();
  }
  QueueingServer& add_server() {
    auto& server = add<QueueingServer>("server", service_);
    connect(server.out, out);
    return server;
  }

  Next service_;
};

/// Hands each input to an activity, in place of any that is under way.
class Offloader final : public Atomic {
 public:
  Input<Value> in{this, "in"};
  Output<Value> out{this, "out"};

  explicit Offloader(ActivityTerms terms) : terms_{terms} {}

 private:
  Next external(Duration /*elapsed*/) override {
    const bool has_ended = !work_.empty();
    if (has_ended)
      hash_ = stir(hash_, work_.result()->ending() == Ending::done ? work_.result()->value() : 0);
    for (const Value value : in)
      work_.start(terms_, [value](const ActivityContext&) { return value; });
    return has_ended ? after(0s) : resume();
  }
  void output() const override { out.send(hash_); }
  void checkpoint(Archive& archive) override { archive(hash_); }

  Activity<Value> work_{this, "work"};
  ActivityTerms terms_;
  Value hash_ = 0;
};

Duration draw_span(Random& random, std::uint64_t least, std::uint64_t most) {
  return time_unit * (least + random.below(most - least + 1));
}

Options draw_options(std::uint64_t seed, const std::function<void(Options&)>& adjust) {
  Random random{~seed};
  Options options{
      .mode = Mode::predict, .workers = static_cast<unsigned>(random.below(4)), .seed = seed};
  if (random.chance(0.3)) options.admission = random.chance(0.5) ? Admission::off : Admission::wrt;
  if (random.chance(0.15)) options.anchor = Anchor::completion;
  if (random.chance(0.2)) options.core_latency = draw_span(random, 1, 3);
  if (random.chance(0.2)) options.window = draw_span(random, 0, 40);
  if (random.chance(0.1)) options.speed = 0.5;
  options.charge_activities = random.chance(0.5);
  options.warm_up = draw_span(random, 0, 100);
  if (adjust) adjust(options);
  return options;
}

TaskTerms draw_terms(Random& random) {
  TaskTerms terms{.wcet = draw_span(random, 0, random.chance(0.2) ? 40 : 8)};
  if (random.chance(0.7)) terms.deadline = terms.wcet + draw_span(random, 0, 60);
  terms.optional = random.chance(0.3);
  terms.preemptible = random.chance(0.25);
  terms.firm = random.chance(0.1);
  if (random.chance(0.3)) {
    terms.work = terms.wcet / 2;
    terms.max_work = terms.wcet;
  }
  if (random.chance(0.3)) terms.depth = 1 + random.below(3);
  return terms;
}

Ends add_model(Coupled& top, const std::string& name, Random& random, bool is_source) {
  const auto ends_of = [](const auto& model) { return Ends{&model.in, &model.out}; };
  const TaskTerms terms = draw_terms(random);
  const Duration span = draw_span(random, 10, 100);
  const Duration offset = draw_span(random, 0, 20);
  const Next service = after(span / 2)
                           .deadline((span / 2) + terms.deadline.value_or(infinity))
                           .wcet(terms.wcet)
                           .optional(terms.optional)
                           .preemptible(terms.preemptible);
  switch (is_source ? 0 : random.below(8)) {
    case 0:
    case 1: return ends_of(top.add<HashingTask<PeriodicTask>>(name, span, terms, offset));
    case 2: return ends_of(top.add<QueueingServer>(name, service));
    case 3: return ends_of(top.add<ServerPool>(name, service));
    case 4:
      return ends_of(
          top.add<Offloader>(name, ActivityTerms{.takes = offset + time_unit, .deadline = span}));
    default: return ends_of(top.add<HashingTask<TriggeredTask>>(name, terms));
  }
}

std::string describe(const ComputationCounts& counts) {
  return fmt::format("{} released, {} met, {} missed, {} discarded, {} pending", counts.released,
                     counts.met, counts.missed, counts.discarded, counts.pending);
}

std::string describe(const Histogram& histogram) {
  return fmt::format("{} from {} by {} to {}", histogram.count(), to_string(histogram.min()),
                     to_string(histogram.quantile(0.5)), to_string(histogram.max()));
}

std::string describe(const DeadlineProfile& profile) {
  return fmt::format("{}; {}; response {}; busy {}; causes {}\n", describe(profile.mandatory),
                     describe(profile.optional), describe(profile.response),
                     to_string(profile.busy), profile.misses);
}

}  // namespace

MixedSystem::MixedSystem(std::uint64_t seed, const std::function<void(Options&)>& adjust)
    : options{draw_options(seed, adjust)}, runtime{top, options} {
  Random random{seed};
  std::vector<Ends> models;
  // The source that leads to each model.
  std::vector<const Output<Value>*> sources;
  const std::uint64_t count = 2 + random.below(7);
  while (models.size() < count) {
    const bool is_source = models.empty() || random.chance(0.3);
    const std::string name = fmt::format("m{}", models.size());
    const Ends model = add_model(top, name, random, is_source);
    sources.push_back(model.out);
    for (auto senders = is_source ? 0 : 1 + random.below(2); senders > 0; --senders) {
      const std::size_t sender = random.below(models.size());
      top.connect(*models[sender].out, *model.in,
                  random.chance(0.5) ? 0s : draw_span(random, 1, 60));
      sources.back() = sources[sender];
    }
    if (!is_source && random.chance(0.5))
      top.add_chain("to_" + name, *sources.back(), *model.out, draw_span(random, 10, 200));
    if (random.chance(0.2)) runtime.script(*model.in, draw_span(random, 0, 600), seed);
    runtime.observe(*model.out, [this, &seen = outputs[model.out->path()]](Time time, Value value) {
      seen.emplace_back(time, value);
      if (stop_after == 1) runtime.stop();
      if (stop_after > 0) --stop_after;
    });
    models.push_back(model);
  }
  runtime.allow_checkpoints();
}

std::string replayed_figures(const Report& report) {
  std::string text =
      fmt::format("{} transitions; {} messages taken; {} terminated; {} added, {} removed\n",
                  report.transitions, report.messages.delivered - report.messages.discarded,
                  report.terminated, report.structure.added, report.structure.removed);
  for (const StatisticReport& each : report.statistics)
    text +=
        fmt::format("{}.{}: {} with a mean of {}\n", each.model, each.name, each.count, each.mean);
  return text;
}

std::string carried_figures(const Report& report) {
  const ActivityCounts& work = report.activities;
  std::string text =
      replayed_figures(report) +
      fmt::format(
          "{} sent, {} pending, {} late; backlog {}\nmandatory {}\noptional {}\nactivities "
          "{}\n{}\n",
          report.messages.sent, report.messages.pending, report.messages.late, report.has_backlog,
          describe(report.mandatory), describe(report.optional),
          std::array{work.started, work.done, work.overdue, work.cancelled, work.pending},
          fmt::join(report.warnings, "\n"));
  for (const ChainReport& chain : report.chains) {
    text += fmt::format("{}: {} lost {}; latency {}, mean {}; worst from {}", chain.name,
                        std::array{chain.started, chain.met, chain.missed, chain.pending},
                        chain.lost_at, describe(chain.latency), to_string(chain.mean_latency),
                        to_string(chain.worst_start));
    for (const auto& [model, worker, in_transit, waiting, running] : chain.worst)
      text += fmt::format(", {} on {} {}", model, worker,
                          std::array{in_transit.count(), waiting.count(), running.count()});
    text += '\n';
  }
  return text;
}

std::string profile_figures(const Report& report) {
  std::string text = fmt::format("lateness {}; lag {}; {} misses\n", describe(report.lateness),
                                 to_string(report.max_lag), report.misses.size());
  for (const WorkerReport& worker : report.workers) text += describe(worker.profile);
  for (const ModelProfile& model : report.models)
    text += model.path + ": " + describe(model.profile);
  return text;
}

}  // namespace tactus::test
