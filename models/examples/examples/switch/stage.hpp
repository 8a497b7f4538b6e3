// What the timed parts of the network have in common.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "examples/switch/flit.hpp"

namespace tactus::examples {

/// Works in rounds of one action each. A round takes those of the waiting items that it can serve
/// together, oldest first. If its action is terminated, they leave on `lost`.
template <class Item>
class Stage : public Actor {
 public:
  Input<Item> in{this, "in"};
  Output<Item> out{this, "out"};
  Output<Item> lost{this, "lost"};

  [[nodiscard]] std::uint64_t rounds() const { return rounds_; }
  [[nodiscard]] std::uint64_t items_lost() const { return items_lost_; }

 protected:
  Stage(const char* action, Window window, const SwitchSettings& settings)
      : serve_{{{.name = action,
                 .earliest = window.earliest,
                 .latest = window.latest,
                 .output = [this] { send_round(out); },
                 .effect = [this] { round_.clear(); },
                 .timing = settings.draws_timing ? Timing::chosen : Timing::midpoint,
                 .wcet = settings.cost}}} {}

  /// Whether the item joins the round that is being formed. It may write its grant in the item.
  virtual bool admit(Item& /*item*/) { return true; }
  /// Takes the bags of a derived stage's own ports.
  virtual void take_signals() {}

  [[nodiscard]] const std::vector<Item>& round() const { return round_; }

 private:
  Course on_input(Duration /*elapsed*/) final {
    take_signals();
    waiting_.insert(waiting_.end(), in.begin(), in.end());
    return action() == nullptr ? next_round() : carry_on();
  }

  void on_terminated(const Action& /*action*/) final { items_lost_ += round_.size(); }

  Course on_finish() final { return round_.empty() ? next_round() : perform(give_up_); }

  /// Uniform over the part of the window that leaves room for the action's cost.
  Duration duration_of(const Action& action) final {
    const Duration room = std::max(action.latest - action.earliest - action.wcet, Duration{});
    return action.earliest + (room * random().uniform());
  }

  Course next_round() {
    std::vector<Item> left;
    for (Item& item : waiting_) (admit(item) ? round_ : left).push_back(item);
    waiting_ = std::move(left);
    if (round_.empty()) return rest();
    ++rounds_;
    return perform(serve_);
  }

  void send_round(const Output<Item>& port) const {
    for (const Item& item : round_) port.send(item);
  }

  Sequence serve_;
  /// A terminated action has no output, so this one tells of it. Its window never closes.
  Sequence give_up_{{{.name = "giving up",
                      .output = [this] { send_round(lost); },
                      .effect = [this] { round_.clear(); }}}};
  std::vector<Item> waiting_;
  std::vector<Item> round_;
  std::uint64_t rounds_ = 0;
  std::uint64_t items_lost_ = 0;
};

}  // namespace tactus::examples
