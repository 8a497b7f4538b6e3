// Runs the inside of a `Dynamic`. By closure under coupling a coupled model is an atomic one, so
// each step of its members is one step of its own, and the engine needs to know nothing of them.
#pragma once

#include <map>
#include <memory>
#include <tactus/dynamic.hpp>
#include <unordered_map>
#include <vector>

#include "dynamic/couplings.hpp"
#include "dynamic/inner_notes.hpp"
#include "dynamic/members.hpp"
#include "events/outbox.hpp"

namespace tactus::detail {

class Executive {
 public:
  explicit Executive(Dynamic& model) : model_{&model} {}

  /// Null unless the model is a `Dynamic`.
  [[nodiscard]] static Executive* of(Atomic& model);

  [[nodiscard]] InnerNotes& notes() { return notes_; }

  // In structure.cpp.

  void adopt(std::string name, std::unique_ptr<Component> child);
  void remove(const Component& child);
  void couple(const Port& from, const Port& to, Duration delay);
  void disconnect(const Port& from, const Port& to);
  void deliver(const InputPort& port, const AnyMessage& message);
  [[nodiscard]] std::size_t size() const { return children_.size(); }
  /// With those of the dynamic models inside it.
  [[nodiscard]] StructureCounts counts() const;
  void forget_counts();

  // In executive.cpp.

  [[nodiscard]] Next start();
  void output();
  [[nodiscard]] Next transit(bool is_imminent);
  /// Since its last step.
  [[nodiscard]] bool has_changed() const { return has_changed_; }
  /// For a new engine. Returns a state if what was done to its structure meanwhile calls for one.
  [[nodiscard]] std::optional<Next> resume_at(Time now);

  /// In inner_checkpoint.cpp. The children must be there already.
  void checkpoint(Archive& archive);

 private:
  struct Child {
    std::unique_ptr<Component> model;
    /// Its own place in the order of adding. Its members have the numbers that follow.
    std::uint64_t number;
  };

  void refuse_unless_open() const;
  [[nodiscard]] bool is_childs(const Port& port) const;
  /// Makes its atomic models members, and takes in its couplings.
  void enrol(const Child& child);

  [[nodiscard]] std::vector<Child*> children_in_order();
  /// Gives the children, by their names, the numbers that they had.
  void restore_order(std::span<const std::pair<std::string, std::uint64_t>> saved);

  /// `number` is that of the value among the step's, for `notes_`.
  void route(const InnerMessage& from, Time time, std::uint32_t number);
  void post(InnerMessage message, Time time, std::uint32_t number);
  void compute(Member& member);
  void send_what_leaves();
  [[nodiscard]] std::uint32_t take_own_inputs(std::uint32_t first_number);
  void make_transition(Member& member, bool is_imminent);
  void enter(Member& member, const Next& next, Time now);
  /// The deliveries are of the values from `first_number` on, unless that is `none`.
  void end_change(Time now, std::uint32_t first_number = none);
  [[nodiscard]] Duration cost_induced_by(const Member& sender);
  void look_beyond_step();
  [[nodiscard]] Next plan(Time now);
  template <class Call>
  void on_behalf_of(const Member& member, Call call);

  Dynamic* model_;
  /// Keeps its coupled children from changing.
  std::shared_ptr<const void> claim_ = std::make_shared<char>();
  std::unordered_map<const Component*, Child> children_;
  std::uint64_t last_number_ = 0;
  Members members_;
  Couplings couplings_;
  InnerQueue leaving_;
  InnerStep step_;

  BlockPool pool_;
  Outbox outbox_{pool_, SIZE_MAX};
  /// What the step's outputs sent, until it is known that they count.
  std::vector<InnerMessage> sent_;

  bool has_started_ = false;
  bool is_restructuring_ = false;
  bool has_changed_ = false;
  // Of the change in progress.
  std::vector<std::uint64_t> added_;
  std::vector<std::unique_ptr<Component>> removed_;
  std::vector<InnerMessage> deliveries_;
  StructureCounts counts_;
  InnerNotes notes_;
};

}  // namespace tactus::detail
