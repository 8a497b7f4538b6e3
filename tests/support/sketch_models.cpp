// A sketch as models of the runtime.
#include <algorithm>
#include <map>
#include <thread>

#include "support/rebuilder.hpp"
#include "support/sketch.hpp"

namespace tactus::test {
namespace {

using namespace std::chrono_literals;

template <class Base>
struct WithPorts : Base {
  InputArray<Value> in{this, "in", sketch_ports};
  OutputArray<Value> out{this, "out", sketch_ports};
};

struct Built {
  Built() = default;
  template <class Model>
  explicit Built(Model& it) : model{&it}, in{&it.in}, out{&it.out} {}

  Component* model = nullptr;
  const InputArray<Value>* in = nullptr;
  const OutputArray<Value>* out = nullptr;
};

struct Context {
  const Sketch* sketch;
  Runtime* runtime;
  int stop_every;
  std::vector<Built> built;  // By node.
};

class Player final : public WithPorts<Atomic> {
 public:
  Brain brain;

  Player(std::uint64_t seed, const Context& context, bool has_activity)
      : brain{seed}, is_harsh_{context.sketch->is_harsh}, context_{&context} {
    if (has_activity) activity_.emplace(this, "activity");
  }

 private:
  Next start() override { return brain.start(); }
  void output() const override {
    for (const auto& [port, value] : brain.output()) out[port].send(value);
  }
  Next internal() override { return transition(true, {}); }
  Next external(Duration elapsed) override { return transition(false, elapsed); }
  Next confluent() override { return transition(true, {}); }
  void checkpoint(Archive& archive) override { archive(brain); }

  Next transition(bool imminent, Duration elapsed) {
    if (context_->stop_every > 0 && ++transitions_ % context_->stop_every == 0)
      context_->runtime->stop();
    Bags bags;
    for (std::size_t port = 0; port < sketch_ports; ++port)
      bags[port].assign(in[port].begin(), in[port].end());
    if (discarded() || terminated()) bags[0].push_back(discarded() ? 1 : 2);
    if (const auto* result = activity_ ? activity_->result() : nullptr)
      bags[1].push_back(result->ending() == Ending::done ? result->value() : 3);
    if (is_harsh_) bags[1].push_back(Atomic::random()());
    const Next next = brain.transition(now(), imminent, elapsed, bags);

    Random random{brain.state() + 1};
    if (activity_ && random.chance(0.05)) activity_->cancel();
    if (activity_ && random.chance(0.1)) {
      activity_->start({1us * random.below(5), 1us * (1 + random.below(9))},
                       [value = random()](const ActivityContext&) { return value; });
    }
    if (!is_harsh_ || next.resumes() || random.chance(0.5)) return next;
    const Next timed = next.deadline(next.advance() + 500ns * random.below(6));
    if (random.chance(0.4)) return timed.firm();
    return random.chance(0.5) ? timed.optional() : timed.optional_with_inputs();
  }

  std::optional<Activity<Value>> activity_;
  bool is_harsh_;
  const Context* context_;
  int transitions_ = 0;
};

/// Calls `use` with the coupling's two ports. `built` gives each node's.
template <class Nodes, class Use>
void with_ports(const Nodes& built, const Sketch::Coupling& coupling, Use use) {
  const auto with_port = [&built](const Sketch::End& end, auto then) {
    const Built& owner = built.at(end.node);
    end.is_input ? then((*owner.in)[end.port]) : then((*owner.out)[end.port]);
  };
  with_port(coupling.from, [&](const auto& from) {
    with_port(coupling.to, [&](const auto& to) { use(from, to); });
  });
}

/// A child is complete when its constructor returns, as a dynamic parent needs.
template <class Parent>
void add_children(Parent& parent, Context& context, std::size_t node);

class Group final : public WithPorts<Coupled> {
 public:
  Group(Context& context, std::size_t node) {
    std::invoke(add_children<Group>, *this, context, node);
  }
};

std::uint64_t state_of(const Atomic& model);

class Changing final : public WithPorts<Dynamic> {
 public:
  Rebuilder rebuilder;

  Changing(Context& context, std::size_t node)
      : rebuilder{*context.sketch, node}, context_{&context} {
    std::invoke(add_children<Changing>, *this, context, node);
    built_[node] = Built{*this};
    for (const std::size_t child : rebuilder.children()) built_[child] = context.built[child];
  }

 private:
  void add_player(std::size_t node, std::uint64_t seed) {
    built_[node] = Built{add<Player>(std::to_string(node), seed, *context_, false)};
  }

  void restructure(std::span<Atomic* const> changed) override {
    std::vector<std::uint64_t> states;
    for (const Atomic* model : changed) states.push_back(state_of(*model));
    for (const Change& change : rebuilder.after_step(now(), states)) make(change);
  }

  void make(const Change& change) {
    const Sketch::End& end = change.coupling.to;
    switch (change.kind) {
      case Change::Kind::add: add_player(end.node, change.value); break;
      case Change::Kind::remove: remove(*built_.extract(end.node).mapped().model); break;
      case Change::Kind::deliver: deliver((*built_.at(end.node).in)[end.port], change.value); break;
      case Change::Kind::connect:
        with_ports(built_, change.coupling, [&](const auto& from, const auto& to) {
          connect(from, to, change.coupling.delay);
        });
        break;
      case Change::Kind::disconnect:
        with_ports(built_, change.coupling,
                   [this](const Port& from, const Port& to) { disconnect(from, to); });
    }
  }

  void checkpoint(Archive& archive) override {
    const std::vector<std::size_t> before = rebuilder.children();
    archive(rebuilder);
    for (const std::size_t child : before) {
      if (std::ranges::count(rebuilder.children(), child) == 0)
        remove(*built_.extract(child).mapped().model);
    }
    for (const std::size_t child : rebuilder.children()) {
      if (!built_.contains(child)) add_player(child, 0);
    }
  }

  const Context* context_;
  std::map<std::size_t, Built> built_;  // By node: itself, and its children.
};

std::uint64_t state_of(const Atomic& model) {
  const auto* const player = dynamic_cast<const Player*>(&model);
  return player != nullptr ? player->brain.state()
                           : dynamic_cast<const Changing&>(model).rebuilder.state();
}

template <class Parent>
void add_children(Parent& parent, Context& context, std::size_t node) {
  const Sketch& sketch = *context.sketch;
  context.built[node] = Built{parent};
  for (std::size_t number = 1; number < sketch.nodes.size(); ++number) {
    const Sketch::Node& child = sketch.nodes[number];
    if (child.parent != node) continue;
    const std::string name = std::to_string(number);
    if (child.is_atomic) {
      context.built[number] = Built{parent.template add<Player>(
          name, child.seed, context, sketch.has_activities && !sketch.is_hidden(number))};
    } else if (child.is_dynamic) {
      parent.template add<Changing>(name, context, number);
    } else {
      parent.template add<Group>(name, context, number);
    }
    if (child.worker) context.built[number].model->place_on(*child.worker);
  }
  for (const Sketch::Coupling& coupling : sketch.couplings) {
    if (coupling.owner != node) continue;
    with_ports(context.built, coupling,
               [&](const auto& from, const auto& to) { parent.connect(from, to, coupling.delay); });
  }
}

}  // namespace

std::pair<History, Report> run_sketch(const Sketch& sketch, const Options& options,
                                      const std::vector<Time>& ends, int stop_every) {
  const auto run = [&ends](Runtime& runtime, const auto& /*inputs*/) {
    for (const Time end : ends) {
      while (runtime.run_until(end).stop_reason == StopReason::stopped) {
      }
    }
  };
  return host_sketch(sketch, options, run, stop_every);
}

std::pair<History, Report> host_sketch(const Sketch& sketch, const Options& options,
                                       const Hosting& hosting, int stop_every) {
  Context context{&sketch, nullptr, stop_every, std::vector<Built>(sketch.nodes.size())};
  Group top{context, 0};
  Runtime runtime{top, options};
  context.runtime = &runtime;
  const std::vector<Built>& built = context.built;

  History history;
  for (std::size_t i = 0; i < sketch.observed.size(); ++i) {
    const Sketch::End& end = sketch.observed[i];
    runtime.observe((*built[end.node].out)[end.port], [&history, i](Time time, Value value) {
      history.sightings.push_back({time, i, value});
    });
  }
  const auto is_seen_model = [&sketch](std::size_t node) {
    return (sketch.nodes[node].is_atomic || sketch.nodes[node].is_dynamic) &&
           !sketch.is_hidden(node);
  };
  std::vector<const Input<Value>*> inputs;
  for (std::size_t node = 0; node < built.size(); ++node) {
    if (is_seen_model(node)) inputs.push_back(&(*built[node].in)[0]);
  }
  hosting(runtime, inputs);

  const Report report = runtime.report();
  for (std::size_t node = 0; node < built.size(); ++node) {
    if (!is_seen_model(node)) continue;
    const auto& model = dynamic_cast<const Atomic&>(*built[node].model);
    history.states.push_back(model.runs_here() ? state_of(model) : 0);
  }
  history.transitions = report.transitions;
  history.sent = report.messages.sent;
  history.pending = report.messages.pending;
  history.added = report.structure.added;
  history.removed = report.structure.removed;
  history.undelivered = report.structure.undelivered;
  return {history, report};
}

void run_with_injection(Runtime& runtime, const std::vector<const Input<Value>*>& inputs,
                        Time end) {
  std::array<Inlet<Value>, 2> inlets;
  if (!inputs.empty()) inlets = {runtime.inlet(*inputs.front()), runtime.inlet(*inputs.back())};
  runtime.launch(end);
  for (Value value = 0; value < 30 && runtime.running(); ++value) {
    inlets.at(value % 2).send(value);
    if (value == 20) inlets[0].close();
    std::this_thread::sleep_for(50us);
  }
  runtime.wait();
}

}  // namespace tactus::test
