// Every state is declared to the runtime, so admission control knows each machine's whole future.

#include <algorithm>
#include <map>
#include <memory>
#include <span>
#include <tactus/machine/machines.hpp>
#include <tuple>

#include "load.hpp"
#include "rule_table.hpp"

namespace tactus::machine {

namespace {

Duration most_work(const State& state) {
  return state.max_work.value_or(state.work.value_or(Duration{}));
}

/// Whether it comes to a state with a rule. One that does not is taken to sample its inputs.
bool can_be_moved(const Design::Model& model) {
  std::size_t state = model.initial;
  for (std::size_t step = 0; step < model.states.size(); ++step) {
    if (!model.states[state].on.empty()) return true;
    state = model.states[state].next.value_or(state);
  }
  return false;
}

template <class P>
std::span<P> make_ports(Component* owner, const std::vector<std::string>& names, Arena& arena) {
  static_assert(std::is_trivially_destructible_v<P>);
  const std::span ports{static_cast<P*>(arena.allocate(names.size() * sizeof(P), alignof(P))),
                        names.size()};
  for (std::size_t i = 0; i < names.size(); ++i) std::construct_at(&ports[i], owner, names[i]);
  return ports;
}

/// For a vector that never grows.
template <class T>
struct ArenaAllocator {
  using value_type = T;

  [[nodiscard]] T* allocate(std::size_t count) const {
    return static_cast<T*>(arena->allocate(count * sizeof(T), alignof(T)));
  }
  void deallocate(T* /*first*/, std::size_t /*count*/) const {}
  friend bool operator==(const ArenaAllocator&, const ArenaAllocator&) = default;

  Arena* arena;
};

}  // namespace

class Machines::Machine final : public Atomic {
 public:
  std::span<Input<Value>> inputs;
  std::span<Output<Value>> outputs;

  /// Its ports, rules and states lie right behind it in the arena. A copy has the rules of the
  /// `first`.
  Machine(const Design::Model& model, std::size_t number, double load, Arena& arena,
          const Machine* first)
      : inputs{make_ports<Input<Value>>(this, model.inputs, arena)},
        outputs{make_ports<Output<Value>>(this, model.outputs, arena)},
        rules_{first != nullptr ? first->rules_ : RuleTable::of(model, arena)},
        number_{static_cast<std::uint32_t>(number)},
        states_(model.states.size(), ArenaAllocator<State>{&arena}),
        model_{&model},
        load_{load},
        input_cost_{scaled(model.input_wcet, load)} {
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const Design::State& given = model.states[i];
      State& state = states_[i];
      state.name = given.name;
      state.terms = after(given.after)
                        .deadline(given.deadline)
                        .wcet(scaled(given.wcet, load))
                        .optional(given.optional)
                        .preemptible(given.preemptible)
                        .firm(given.firm);
      state.work = scaled(given.work, load);
      if (given.max_work) state.max_work = scaled(*given.max_work, load);
      if (given.next) state.next = &states_[*given.next];
      if (given.activity > Duration{} && !activity_)
        activity_ = std::make_unique<Activity<>>(this, "activity");
      for (const auto& [port, value] : given.emit) state.sends.push_back(&outputs[port]);
    }
    if (model.worker) place_on(*model.worker);
  }

  [[nodiscard]] const Design::Model& model() const { return *model_; }

  /// Whether all that it does that has a cost is optional and preemptible, and so can run anywhere.
  [[nodiscard]] bool needs_no_core() const {
    return std::ranges::all_of(model_->states, [](const Design::State& state) {
      const bool is_free =
          state.max_work.value_or(state.work) == Duration{} && state.deadline.is_infinite();
      return state.activity == Duration{} && (is_free || (state.optional && state.preemptible));
    });
  }

  /// The twin of an input, for lines from outside, which own their text.
  const Input<std::string>& lines_for(std::size_t port) {
    return lines_.try_emplace(port, this, model_->inputs[port]).first->second;
  }

  /// Of the cycle that it runs into when left alone: its mandatory part, and all of it.
  [[nodiscard]] std::pair<double, double> utilization(bool with_activities) const {
    const State* state = &states_[model_->initial];
    for (std::size_t step = 0; step < states_.size(); ++step) {
      if (state->terms.advance().is_infinite()) return {};
      state = state->next;
    }
    Duration period;
    Duration mandatory;
    Duration all;
    for (const State* part = state; part != state || period == Duration{}; part = part->next) {
      period += std::max(part->terms.advance(), Duration::from_ns(1));
      all += most_work(*part);
      if (!part->terms.is_optional()) mandatory += most_work(*part);
      if (!with_activities) continue;
      const Duration activity =
          scaled(model_->states[static_cast<std::size_t>(part - states_.data())].activity, load_);
      all += activity;
      mandatory += activity;
    }
    return {mandatory.seconds() / period.seconds(), all.seconds() / period.seconds()};
  }

 private:
  [[nodiscard]] InputTerms input_terms() const override {
    const auto weight = [](const State* state) {
      return std::pair{std::max(state->terms.wcet(), most_work(*state)),
                       Duration{} - state->terms.deadline()};
    };
    InputTerms terms{input_cost_, input_cost_};
    terms.min_interarrival = model_->min_interarrival;
    terms.buffering = can_be_moved(*model_) ? Buffering::none : Buffering::batch;
    terms.depth = 1;
    std::vector<bool> is_listed(states_.size());
    for (const Design::State& from : model_->states) {
      for (const auto& [port, to] : from.on) {
        const State* const state = &states_[to];
        if (is_listed[to] || state->terms.advance().is_infinite()) continue;
        is_listed[to] = true;
        terms.other_reactions.push_back(state);
        if (state->terms.is_optional()) continue;
        if (terms.reaction == nullptr || weight(state) > weight(terms.reaction))
          terms.reaction = state;
      }
    }
    std::erase(terms.other_reactions, terms.reaction);
    return terms;
  }

  Next start() override { return go_to(model_->initial); }

  void output() const override {
    Value value{number_, static_cast<std::uint32_t>(present_), 0};
    for (; value.emitted < present().emit.size(); ++value.emitted)
      outputs[present().emit[value.emitted]].send(value);
  }

  Next internal() override { return go_to(present().next); }

  Next external(Duration /*elapsed*/) override {
    const auto rule = rule_for(rules_, present_, [this](std::size_t port) {
      const auto lines = lines_.find(port);
      return !inputs[port].empty() || (lines != lines_.end() && !lines->second.empty());
    });
    return rule ? go_to(rule->second) : resume();
  }

  Next confluent() override {
    if (!rules_.external_first) return Atomic::confluent();
    const Next answer = external({});
    return answer.resumes() ? internal() : answer;
  }

  void checkpoint(Archive& archive) override {
    // Costs and deadlines may differ, so that one saved run can go on at several loads.
    std::vector<std::tuple<std::string, Duration, std::optional<std::size_t>,
                           decltype(Design::State::on), decltype(Design::State::emit)>>
        rules;
    rules.reserve(states_.size());
    for (const Design::State& state : model_->states)
      rules.emplace_back(state.name, state.after, state.next, state.on, state.emit);
    archive.expect("set of states and rules", rules);
    archive.expect("confluent", model_->external_first);
    for (const State& state : states_) archive.list(state);
    archive(present_);
    if (present_ >= states_.size()) throw Error{"it was saved in a state that it does not have"};
  }

  [[nodiscard]] const RuleTable::Row& present() const { return rules_.states[present_]; }

  Next go_to(std::size_t state) {
    present_ = state;
    if (activity_ && present().has_activity) {
      activity_->start({scaled(model_->states[state].activity, load_), present().after});
    } else if (activity_) {
      activity_->cancel();
    }
    return enter(states_[state]);
  }

  RuleTable rules_;
  std::uint32_t number_;  // Of its model in the design.
  std::size_t present_ = 0;
  std::vector<State, ArenaAllocator<State>> states_;
  std::unique_ptr<Activity<>> activity_;
  std::map<std::size_t, Input<std::string>> lines_;
  const Design::Model* model_;
  double load_;
  Duration input_cost_;
};

Machines::Machines(const Design& design, double load) : Coupled{"model"}, design_{&design} {
  check_load(load);
  const std::vector<std::string> names = names_of(design);
  auto name = names.begin();
  for (const Design::Model& model : design.models) {
    std::vector<Machine*>& copies = copies_.emplace_back();
    for (std::size_t i = 0; i < model.count.value_or(1); ++i) {
      copies.push_back(&add<Machine>(*name++, model, copies_.size() - 1, load, arena(),
                                     i > 0 ? copies.front() : nullptr));
    }
  }
  for (const auto& [from, to, delay, priority] : design.couplings) {
    for (std::size_t i = from.first; i < from.past_last; ++i) {
      for (std::size_t j = to.first; j < to.past_last; ++j) {
        connect(copies_[from.model][i]->outputs[from.port], copies_[to.model][j]->inputs[to.port],
                delay, priority);
      }
    }
  }
  for (const auto& [from, to, line, rank] : design.sensors) {
    sensors_.push_back(&add_input<std::string>(to_string(from)));
    for (std::size_t i = to.first; i < to.past_last; ++i)
      connect(*sensors_.back(), copies_[to.model][i]->lines_for(to.port));
  }
  const auto output_at = [this](const Design::End& end) -> const OutputPort& {
    const std::vector<Machine*>& copies = copies_[end.model];
    if (end.past_last - end.first == 1) return copies[end.first]->outputs[end.port];
    const Design::Model& model = design_->models[end.model];
    const Output<Value>& all = add_output<Value>(model.name + '.' + model.outputs[end.port]);
    for (const Machine* copy : copies) connect(copy->outputs[end.port], all);
    return all;
  };
  for (const auto& [chain, from, to, deadline] : design.chains)
    add_chain(chain, output_at(from), output_at(to), deadline);
}

double Machines::utilization() const {
  double total = 0;
  for (const auto& copies : copies_)
    total += static_cast<double>(copies.size()) * copies.front()->utilization(false).second;
  return total;
}

// Mandatory work goes by its own load, so that it is spread however much optional work there is.
void Machines::spread_over(unsigned workers) {
  std::vector<std::pair<double, double>> loads(workers);
  std::vector<std::pair<std::pair<double, double>, Machine*>> unplaced;
  const auto add_load = [](std::pair<double, double>& total, std::pair<double, double> load) {
    total = {total.first + load.first, total.second + load.second};
  };
  for (const auto& copies : copies_) {
    const auto load = copies.front()->utilization(true);
    for (Machine* machine : copies) {
      if (const auto worker = machine->model().worker) {
        add_load(loads[*worker % workers], load);
      } else if (load.second > 0 && !machine->needs_no_core()) {
        unplaced.emplace_back(load, machine);
      }
    }
  }
  std::ranges::sort(unplaced, [](const auto& a, const auto& b) {
    return std::tie(b.first, a.second->name()) < std::tie(a.first, b.second->name());
  });
  for (const auto& [load, machine] : unplaced) {
    const auto least =
        load.first > 0 ? std::ranges::min_element(loads, {}, &std::pair<double, double>::first)
                       : std::ranges::min_element(loads, {}, &std::pair<double, double>::second);
    add_load(*least, load);
    machine->place_on(static_cast<unsigned>(least - loads.begin()));
  }
}

void Machines::place(const Placement& placement) {
  std::size_t placed = 0;
  for (const auto& copies : copies_) {
    for (Machine* machine : copies) machine->place_on(placement.worker_of.at(placed++));
  }
}

unsigned workers_named(const Design& design) {
  unsigned workers = 1;
  for (const Design::Model& model : design.models)
    workers = std::max(workers, model.worker.value_or(0) + 1);
  return std::min(workers, max_workers);
}

void Machines::script(Runtime& runtime) const {
  // A machine goes by the port, and never looks at a value.
  for (const auto& [at, to, value] : design_->inputs) {
    for (std::size_t i = to.first; i < to.past_last; ++i)
      runtime.script(copies_[to.model][i]->inputs[to.port], at, Value{});
  }
}

Endpoint Machines::open_sensor(std::size_t sensor, Gateway& gateway) const {
  const Design::Sensor& given = design_->sensors.at(sensor);
  return gateway.sensor(given.from, *sensors_[sensor], [only = given.line](std::string_view line) {
    return !only || *only == line ? std::optional<std::string>{line} : std::nullopt;
  });
}

Endpoint Machines::open_actuator(std::size_t actuator, Gateway& gateway) const {
  auto [from, to, rank] = design_->actuators.at(actuator);
  for (std::size_t i = from.first; i < from.past_last; ++i) {
    to = gateway.actuator(to, copies_[from.model][i]->outputs[from.port],
                          [this](Value value) { return text_of(value); });
  }
  return to;
}

std::vector<const Output<Value>*> Machines::outputs() const {
  std::vector<const Output<Value>*> ports;
  for (const auto& copies : copies_) {
    for (const Machine* machine : copies) {
      for (const auto& port : machine->outputs) ports.push_back(&port);
    }
  }
  return ports;
}

const std::string& Machines::text_of(Value value) const {
  return design_->models.at(value.model).states.at(value.state).emit.at(value.emitted).second;
}

}  // namespace tactus::machine
