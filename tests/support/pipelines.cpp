// The three forms of a set have the same models, under the same names and in the same order.
#include "support/pipelines.hpp"

#include <fmt/format.h>

#include <tactus/machine/machines.hpp>

#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

Duration between(Random& random, Duration least, Duration most) {
  constexpr Duration grain = 10us;
  return least + grain * random.below(static_cast<std::uint64_t>((most - least) / grain) + 1);
}

class PipelineNode final : public Atomic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

  PipelineNode(const Pipelines::Node& node, bool declares)
      : is_stage_{node.period == Duration{}}, declares_{declares || node.is_optional} {
    state_.terms = after(node.period)
                       .deadline(node.period + node.window)
                       .wcet(node.wcet)
                       .optional(node.is_optional)
                       .preemptible(node.is_preemptible);
    state_.work = node.wcet * node.least / 100;
    state_.max_work = node.wcet * node.most / 100;
    state_.next = is_stage_ ? nullptr : &state_;
    state_.sends = {&out};
    if (node.worker) place_on(*node.worker);
  }

 private:
  [[nodiscard]] InputTerms input_terms() const override {
    return {.reaction = declares_ && is_stage_ ? &state_ : nullptr};
  }
  [[nodiscard]] Next work() const { return declares_ ? enter(state_) : state_.terms; }
  Next start() override { return is_stage_ ? passive() : work(); }
  void output() const override { out.send(0); }
  Next internal() override { return start(); }
  Next external(Duration /*elapsed*/) override { return work(); }

  bool is_stage_;
  bool declares_;
  State state_;
};

}  // namespace

Pipelines::Pipelines(Random& random, unsigned workers_to_use) : workers{workers_to_use} {
  const bool is_placed = random.below(2) == 0;
  const auto add = [&](Duration period, Duration wcet, Duration window) {
    nodes.push_back({period, window, wcet, std::nullopt});
    if (is_placed) nodes.back().worker = static_cast<unsigned>(random.below(workers));
    return nodes.size() - 1;
  };
  const auto couple = [&](std::size_t from, std::size_t to) {
    couplings.push_back(
        {from, to, random.below(3) == 0 ? Duration{} : between(random, 0us, 700us)});
  };
  for (std::uint64_t left = workers + random.below(2 + (workers / 2)); left > 0; --left) {
    const Duration period = 1ms * (4 + random.below(17));
    const std::size_t first =
        add(period, between(random, 10us, 200us), between(random, 500us, period));
    for (std::uint64_t length = 1 + random.below(4); length > 0; --length) {
      const std::size_t earlier = nodes.size() - first;
      const Duration wcet = between(random, 50us, period / 10);
      const std::size_t stage = add({}, wcet, wcet + between(random, 300us, period));
      couple(random.below(4) == 0 ? first + random.below(earlier) : stage - 1, stage);
      if (random.below(6) == 0) couple(random.below(stage), stage);
    }
  }
}

void Pipelines::add_optional_work(Random& random, const Node& like) {
  for (unsigned worker = 0; worker < workers; ++worker) {
    const std::uint64_t count = 8 + random.below(8);
    const double share = (1 + (2 * random.uniform())) / static_cast<double>(count);
    for (std::uint64_t i = 0; i < count; ++i) {
      Node& node = nodes.emplace_back(like);
      node.is_optional = true;
      node.period = between(random, 1ms, 10ms);
      node.window = node.period;
      node.wcet = 10us * static_cast<std::int64_t>(1 + (share * (0.5 + random.uniform()) *
                                                        static_cast<double>(node.period / 10us)));
      if (nodes.front().worker && !like.is_preemptible) node.worker = worker;
    }
  }
}

std::string Pipelines::as_file() const {
  std::string text;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const Node& node = nodes[i];
    const bool is_stage = node.period == Duration{};
    text += fmt::format("[models.m{}]\ninitial = '{}'\n", i, is_stage ? "idle" : "run");
    if (node.worker) text += fmt::format("worker = {}\n", *node.worker);
    if (is_stage) text += "states.idle = { on = { in = 'run' } }\n";
    text += fmt::format(
        "states.run = {{ after = '{}', deadline = '{}', wcet = '{}', work = ['{}', '{}'], optional "
        "= {}, "
        "preemptible = {}, emit = {{ out = 1 }}, next = '{}' }}\n",
        to_string(node.period), to_string(node.period + node.window), to_string(node.wcet),
        to_string(node.wcet * node.least / 100), to_string(node.wcet * node.most / 100),
        node.is_optional, node.is_preemptible, is_stage ? "idle" : "run");
  }
  for (const auto& [from, to, delay] : couplings)
    text += fmt::format("[[couplings]]\nfrom = 'm{}.out'\nto = 'm{}.in'\ndelay = '{}'\n", from, to,
                        to_string(delay));
  return text;
}

Report Pipelines::run(Form form, Time end, Options options) const {
  options.mode = Mode::predict;
  options.workers = workers;
  if (form == Form::file) {
    const Scratch scratch;
    const machine::Design design = machine::read_design(scratch.write("set.toml", as_file()));
    machine::Machines machines{design};
    machines.spread_over(workers);
    return Runtime{machines, options}.run_until(end);
  }
  Coupled top{"model"};
  std::vector<PipelineNode*> models;
  models.reserve(nodes.size());
  for (const Node& node : nodes)
    models.push_back(
        &top.add<PipelineNode>(fmt::format("m{}", models.size()), node, form == Form::declared));
  for (const auto& [from, to, delay] : couplings)
    top.connect(models[from]->out, models[to]->in, delay);
  return Runtime{top, options}.run_until(end);
}

double spare_time_used(const Report& report) {
  Duration used;
  Duration spare;
  for (const WorkerReport& worker : report.workers) {
    used += worker.profile.useful_optional_time;
    spare += report.elapsed - worker.profile.mandatory_time;
  }
  return used.seconds() / spare.seconds();
}

}  // namespace tactus::test
