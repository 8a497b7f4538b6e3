// Times are small multiples of a microsecond, so that ties are the rule.
#include "support/sketch.hpp"

#include <rapidcheck.h>

#include <algorithm>
#include <thread>

namespace tactus::test {
namespace {

using namespace std::chrono_literals;

std::size_t below(std::size_t bound) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, bound));
}

std::uint64_t stir(std::uint64_t hash, std::uint64_t more) { return Random{hash + (3 * more)}(); }

class Player final : public Atomic {
 public:
  InputArray<Value> in{this, "in", sketch_ports};
  OutputArray<Value> out{this, "out", sketch_ports};
  Brain brain;

  Player(const Sketch& sketch, std::uint64_t seed, Runtime& runtime, int stop_every)
      : brain{seed}, is_harsh_{sketch.is_harsh}, runtime_{&runtime}, stop_every_{stop_every} {
    if (sketch.has_activities) activity_.emplace(this, "activity");
  }

 private:
  Next start() override { return brain.start(); }
  void output() const override {
    for (const auto& [port, value] : brain.output()) out[port].send(value);
  }
  Next internal() override { return transition(true, {}); }
  Next external(Duration elapsed) override { return transition(false, elapsed); }
  Next confluent() override { return transition(true, {}); }

  Next transition(bool imminent, Duration elapsed) {
    if (stop_every_ > 0 && ++transitions_ % stop_every_ == 0) runtime_->stop();
    Bags bags;
    for (std::size_t port = 0; port < sketch_ports; ++port)
      bags[port].assign(in[port].begin(), in[port].end());
    if (discarded() || terminated()) bags[0].push_back(discarded() ? 1 : 2);
    if (const auto* result = activity_ ? activity_->result() : nullptr)
      bags[1].push_back(result->ending() == Ending::done ? result->value() : 3);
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
  Runtime* runtime_;
  int stop_every_;
  int transitions_ = 0;
};

class Group final : public Coupled {
 public:
  InputArray<Value> in{this, "in", sketch_ports};
  OutputArray<Value> out{this, "out", sketch_ports};
};

struct Built {
  Group* group = nullptr;
  const InputArray<Value>* in = nullptr;
  const OutputArray<Value>* out = nullptr;
};

void connect(const std::vector<Built>& built, const Sketch::Coupling& coupling) {
  const auto with_port = [&built](const Sketch::End& end, auto use) {
    if (end.is_input) {
      use((*built[end.node].in)[end.port]);
    } else {
      use((*built[end.node].out)[end.port]);
    }
  };
  with_port(coupling.from, [&](const auto& from) {
    with_port(coupling.to, [&](const auto& to) {
      built[coupling.owner].group->connect(from, to, coupling.delay);
    });
  });
}

}  // namespace

Sketch Sketch::random() {
  Sketch sketch{.nodes = {Node{}}, .couplings = {}, .observed = {}};
  std::vector<std::size_t> groups{0};
  for (std::size_t left = 1 + below(24); left > 0; --left) {
    Node node{groups[below(groups.size())], below(5) != 4, below(1'000'000), {}};
    if (below(4) == 3) node.worker = static_cast<unsigned>(below(8));
    if (!node.is_atomic) groups.push_back(sketch.nodes.size());
    sketch.nodes.push_back(node);
  }

  // Some models have no zero delay, so that workers run apart, and some have little else.
  const std::size_t least_delay = below(2);
  const std::size_t delays = 1 + below(4);
  const auto any_node = [&sketch] { return 1 + below(sketch.nodes.size() - 1); };
  for (std::size_t left = below(4 * sketch.nodes.size()); left > 0; --left) {
    const std::size_t child = any_node();
    const std::size_t owner = sketch.nodes[child].parent;
    std::size_t other = any_node();
    while (other != 0 && sketch.nodes[other].parent != owner) other = sketch.nodes[other].parent;
    if (other == 0 || below(6) == 5) other = owner;
    const auto [from, to] = below(2) == 0 ? std::pair{child, other} : std::pair{other, child};
    sketch.couplings.push_back({owner,
                                {from, from == owner, below(sketch_ports)},
                                {to, to != owner, below(sketch_ports)},
                                1us * (least_delay + below(delays))});
  }
  for (std::size_t left = below(4); left > 0; --left) {
    sketch.observed.push_back({below(sketch.nodes.size()), false, below(sketch_ports)});
  }
  return sketch;
}

std::ostream& operator<<(std::ostream& out, const Sketch& sketch) {
  return out << sketch.nodes.size() << " models and " << sketch.couplings.size() << " couplings";
}

std::ostream& operator<<(std::ostream& out, const History& history) {
  std::uint64_t digest = 0;
  for (const std::uint64_t state : history.states) digest = stir(digest, state);
  return out << history.transitions << " transitions, " << history.sent << " sent, "
             << history.pending << " pending, " << history.sightings.size() << " sightings, states "
             << digest;
}

std::vector<std::pair<std::size_t, Value>> Brain::output() const {
  Random random{state_};
  std::vector<std::pair<std::size_t, Value>> sent(random.below(4));
  for (auto& [port, value] : sent) {
    port = random.below(sketch_ports);
    value = random();
  }
  return sent;
}

Next Brain::transition(Time now, bool imminent, Duration elapsed, const Bags& bags) {
  steps_at_last_ = std::exchange(last_, now) == now ? steps_at_last_ + 1 : 0;
  state_ = stir(stir(state_, static_cast<std::uint64_t>(now.count())),
                imminent ? 1 : 2 + static_cast<std::uint64_t>(elapsed.count()));
  for (const std::vector<Value>& bag : bags) {
    state_ = stir(state_, bag.size());
    for (const Value value : bag) state_ = stir(state_, value);
  }
  return !imminent && state_ % 3 == 0 ? resume() : choose();
}

// A few zero advances in a row are allowed, so that every zero-time loop ends.
Next Brain::choose() const {
  Random random{~state_};
  const std::array<Duration, 8> advances{0us, 0us, 1us, 1us, 2us, 3us, 17us, infinity};
  const Duration advance = advances.at(random.below(advances.size()));
  const Next next = after(steps_at_last_ < 3 ? advance : std::max<Duration>(advance, 1us))
                        .wcet(100ns * random.below(8));
  return random.chance(0.1) ? next.deadline(next.advance() + 1us * random.below(9)) : next;
}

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
  Group top;
  Runtime runtime{top, options};
  std::vector<Built> built{{&top, &top.in, &top.out}};
  std::vector<const Player*> players;
  for (const Sketch::Node& node : std::span{sketch.nodes}.subspan(1)) {
    Group& parent = *built[node.parent].group;
    const std::string name = std::to_string(built.size());
    Component* model = nullptr;
    if (node.is_atomic) {
      auto& player = parent.add<Player>(name, sketch, node.seed, runtime, stop_every);
      built.push_back({nullptr, &player.in, &player.out});
      players.push_back(&player);
      model = &player;
    } else {
      auto& group = parent.add<Group>(name);
      built.push_back({&group, &group.in, &group.out});
      model = &group;
    }
    if (node.worker) model->place_on(*node.worker);
  }
  for (const Sketch::Coupling& coupling : sketch.couplings) connect(built, coupling);

  History history;
  for (std::size_t i = 0; i < sketch.observed.size(); ++i) {
    const Sketch::End& end = sketch.observed[i];
    runtime.observe((*built[end.node].out)[end.port], [&history, i](Time time, Value value) {
      history.sightings.push_back({time, i, value});
    });
  }
  std::vector<const Input<Value>*> inputs;
  for (std::size_t node = 0; node < built.size(); ++node) {
    if (sketch.nodes[node].is_atomic) inputs.push_back(&(*built[node].in)[0]);
  }
  hosting(runtime, inputs);

  const Report report = runtime.report();
  for (const Player* player : players)
    history.states.push_back(player->runs_here() ? player->brain.state() : 0);
  history.transitions = report.transitions;
  history.sent = report.messages.sent;
  history.pending = report.messages.pending;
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
