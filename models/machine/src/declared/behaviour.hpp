// What one C++ model has declared and has been seen to do, and the machine that stands for it.
#pragma once

#include <map>
#include <set>
#include <tactus/machine/declared.hpp>
#include <tactus/transition.hpp>

namespace tactus::machine {

class Behaviour {
 public:
  Behaviour(const Atomic& model, InputTerms terms);

  /// Both return the port's index in the machine.
  std::size_t add_input(const Port& port);
  std::size_t add_output(const Port& port);

  void note(const TransitionRecord& transition);
  /// Whether the transition that it is about to note comes after an output that declares the port.
  [[nodiscard]] bool was_to_send(const TransitionRecord& transition, const Port& port) const;
  /// The time advances of all its states, added up.
  [[nodiscard]] Duration length() const { return length_; }
  /// Adds its machine, and what there is to say of that.
  void add_to(DeclaredDesign& declared) const;

 private:
  /// What one port's inputs have done in one state.
  struct Responses {
    std::vector<const State*> started;
    bool was_ignored = false;
  };

  void add_state(const State* state);
  void object(const std::string& cause);
  [[nodiscard]] std::size_t index_of(const State* state) const;
  [[nodiscard]] Design::State machine_state(const State* state) const;
  [[nodiscard]] bool has_reacted() const;
  [[nodiscard]] bool sends_on(const State& state, const Port& port) const;
  [[nodiscard]] std::string unseen_part() const;
  void add_rules(Design::Model& machine, std::set<std::string>& assumptions) const;
  void add_join(Design::Model& machine) const;

  const Atomic* model_;
  InputTerms terms_;
  std::vector<const State*> reactions_;
  std::vector<const Port*> inputs_;
  std::vector<const Port*> outputs_;
  /// Null stands for `passive()`, and comes first.
  std::vector<const State*> states_{nullptr};
  Duration length_;
  const State* initial_ = nullptr;
  const State* present_ = nullptr;
  std::map<std::pair<const State*, const Port*>, Responses> responses_;
  std::set<const Port*> heard_;
  std::string obstacle_;
};

}  // namespace tactus::machine
