// A machine's rules go by the port alone, where a C++ model's may go by values and by history.
// Where the model was seen to do several things, the machine does the costliest.
#include "declared/behaviour.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tactus::machine {
namespace {

/// A join has a state for each set of its ports.
constexpr std::size_t max_joined_ports = 10;

std::size_t place_in(std::vector<const Port*>& ports, const Port& port) {
  if (std::ranges::count(ports, &port) == 0) ports.push_back(&port);
  return static_cast<std::size_t>(std::ranges::find(ports, &port) - ports.begin());
}

bool is_timed(const State* state) {
  return state != nullptr && !state->terms.advance().is_infinite();
}

const State* costliest(const std::vector<const State*>& states) {
  return std::ranges::max(states, {}, [](const State* state) {
    if (!is_timed(state)) return std::tuple{false, false, Duration{}};
    const Duration work = state->max_work.value_or(state->work.value_or(Duration{}));
    return std::tuple{true, !state->terms.is_optional(), std::max(work, state->terms.wcet())};
  });
}

std::string below_top(const Component& model) {
  const std::string path = model.path();
  return path.substr(path.find('.') + 1);
}

}  // namespace

Behaviour::Behaviour(const Atomic& model, InputTerms terms)
    : model_{&model}, terms_{std::move(terms)}, reactions_{terms_.other_reactions} {
  reactions_.insert(reactions_.begin(), terms_.reaction);
  std::erase(reactions_, nullptr);
  for (const State* state : reactions_) add_state(state);
}

std::size_t Behaviour::add_input(const Port& port) { return place_in(inputs_, port); }
std::size_t Behaviour::add_output(const Port& port) { return place_in(outputs_, port); }

void Behaviour::add_state(const State* state) {
  for (; std::ranges::count(states_, state) == 0; state = state->next) {
    states_.push_back(state);
    if (is_timed(state)) length_ += state->terms.advance();
  }
}

void Behaviour::object(const std::string& cause) {
  if (obstacle_.empty()) obstacle_ = below_top(*model_) + ' ' + cause;
}

void Behaviour::note(const TransitionRecord& transition) {
  using enum TransitionRecord::Kind;
  if (!transition.next) return;
  const Next& next = *transition.next;
  const State* const entered = next.resumes() ? present_ : next.state();
  if (!next.resumes() && entered == nullptr && !next.advance().is_infinite())
    object("enters a state that it has not declared; return enter(state), or derive from a task");
  add_state(entered);
  if (transition.kind == start) initial_ = entered;

  const State* from = std::exchange(present_, entered);
  const bool has_timed_out = transition.kind == internal || transition.kind == confluent;
  if (transition.kind == internal && from != nullptr && entered != from->next)
    object(fmt::format("leaves its state {} for another than its next", from->name));
  if (has_timed_out && from != nullptr) from = from->next;
  for (const TransitionRecord::Message& input : transition.inputs) {
    if (std::ranges::count(inputs_, input.port) == 0)
      object("has an activity, whose time is not declared");
    heard_.insert(input.port);
    // After a timeout, an input that starts the next state cannot be told from one that is ignored.
    if (has_timed_out && entered == from) continue;
    Responses& responses = responses_[{from, input.port}];
    responses.was_ignored |= next.resumes();
    if (!next.resumes() && std::ranges::count(responses.started, entered) == 0)
      responses.started.push_back(entered);
  }
}

std::size_t Behaviour::index_of(const State* state) const {
  return static_cast<std::size_t>(std::ranges::find(states_, state) - states_.begin());
}

/// A model that lists no ports at all is taken to have left them out.
bool Behaviour::sends_on(const State& state, const Port& port) const {
  return std::ranges::count(state.sends, &port) > 0 ||
         std::ranges::all_of(
             states_, [](const State* each) { return each == nullptr || each->sends.empty(); });
}

bool Behaviour::was_to_send(const TransitionRecord& transition, const Port& port) const {
  using enum TransitionRecord::Kind;
  return (transition.kind == internal || transition.kind == confluent) && present_ != nullptr &&
         sends_on(*present_, port);
}

/// What it has neither declared nor been seen to do, if anything.
std::string Behaviour::unseen_part() const {
  if (terms_.needs_every_port && !has_reacted())
    return " waits for every input, and was never released";
  if (!reactions_.empty() || terms_.work || terms_.wcet > Duration{}) return {};
  const auto unheard =
      std::ranges::find_if(inputs_, [this](const Port* port) { return !heard_.contains(port); });
  if (unheard == inputs_.end()) return {};
  return " has no input_terms(), and was never seen to take an input on " + (*unheard)->name();
}

Design::State Behaviour::machine_state(const State* state) const {
  Design::State made;
  made.name = "passive";
  if (state == nullptr) return made;
  made.name = state->name.empty() ? fmt::format("state {}", index_of(state)) : state->name;
  if (!is_timed(state)) return made;
  made.after = state->terms.advance();
  made.deadline = state->terms.deadline();
  made.wcet = state->terms.wcet();
  made.work = state->work.value_or(made.wcet);
  if (state->work) made.max_work = state->max_work;
  made.optional = state->terms.is_optional();
  made.preemptible = state->terms.is_preemptible();
  made.next = index_of(state->next);
  made.firm = state->terms.is_firm();
  for (std::size_t port = 0; port < outputs_.size(); ++port) {
    if (sends_on(*state, *outputs_[port])) made.emit.emplace_back(port, "");
  }
  return made;
}

/// To its costliest reaction, if it has one.
bool Behaviour::has_reacted() const {
  return reactions_.empty() || std::ranges::any_of(responses_, [this](const auto& entry) {
           return std::ranges::count(entry.second.started, costliest(reactions_)) > 0;
         });
}

void Behaviour::add_rules(Design::Model& machine, std::set<std::string>& assumptions) const {
  const bool is_known = has_reacted();
  for (std::size_t index = 0; index < states_.size(); ++index) {
    const State* const state = states_[index];
    for (std::size_t port = 0; port < inputs_.size(); ++port) {
      const auto seen = responses_.find({state, inputs_[port]});
      Responses responses = seen != responses_.end() ? seen->second : Responses{};
      if (!reactions_.empty() && (!is_known || (seen == responses_.end() && !is_timed(state))))
        responses.started.push_back(costliest(reactions_));
      if (responses.started.empty()) {
        if (responses.was_ignored && !reactions_.empty() && !is_timed(state))
          assumptions.insert(fmt::format("no input on {} starts a state", machine.inputs[port]));
        continue;
      }
      const std::size_t target = index_of(costliest(responses.started));
      machine.states[index].on.emplace_back(port, target);
      if (responses.was_ignored || responses.started.size() > 1)
        assumptions.insert(fmt::format("every input on {} starts the state {}",
                                       machine.inputs[port], machine.states[target].name));
    }
  }
}

/// The passive state is the one for the empty set.
void Behaviour::add_join(Design::Model& machine) const {
  machine.takes_every_port = true;
  const std::size_t all = (std::size_t{1} << inputs_.size()) - 1;
  const std::size_t before = machine.states.size() - 1;
  const auto state_for = [&](std::size_t set) {
    if (set == all) return index_of(costliest(reactions_));
    return set == 0 ? 0 : before + set;
  };
  for (std::size_t set = 0; set < all; ++set) {
    if (set > 0) machine.states.emplace_back().name = "waiting";
    for (std::size_t port = 0; port < inputs_.size(); ++port)
      machine.states[state_for(set)].on.emplace_back(port,
                                                     state_for(set | (std::size_t{1} << port)));
  }
}

void Behaviour::add_to(DeclaredDesign& declared) const {
  Design::Model& machine = declared.design.models.emplace_back();
  machine.name = below_top(*model_);
  machine.input_wcet = std::max(terms_.wcet, terms_.work.value_or(Duration{}));
  machine.min_interarrival = terms_.min_interarrival;
  machine.initial = index_of(initial_);
  for (const Port* port : inputs_) machine.inputs.push_back(port->name());
  for (const Port* port : outputs_) machine.outputs.push_back(port->name());
  for (const State* state : states_) machine.states.push_back(machine_state(state));

  std::set<std::string> assumptions;
  if (terms_.needs_every_port && !reactions_.empty() && inputs_.size() <= max_joined_ports) {
    add_join(machine);
  } else {
    add_rules(machine, assumptions);
  }
  for (const std::string& assumption : assumptions)
    declared.assumptions.push_back(machine.name + ": " + assumption);
  if (declared.obstacle.empty()) declared.obstacle = obstacle_;
  if (const std::string part = unseen_part(); declared.obstacle.empty() && !part.empty())
    declared.obstacle = machine.name + part;

  // An analysis tells states by their names.
  std::map<std::string, int> namesakes;
  for (Design::State& state : machine.states) {
    if (const int count = ++namesakes[state.name]; count > 1)
      state.name += fmt::format(" ({})", count);
  }
}

}  // namespace tactus::machine
