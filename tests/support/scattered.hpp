// Many models whose events lie at scattered times, each with a hash of all that it has met.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "support/sketch.hpp"
#include "support/support.hpp"

namespace tactus::test {

class ScatteredModels : public Coupled {
 public:
  struct Shape {
    std::uint64_t seed = 0;
    std::size_t models = 200;
    /// Couplings from each of a model's two outputs.
    std::size_t fan_out = 1;
    /// All times are multiples of it, so a coarse one makes ties.
    Duration grain = 1ns;
    Duration longest_advance = 4us;
    Duration least_delay = 1us;
    /// The other delays are up to so many more of the least, or of 1us if that is zero.
    std::uint64_t more_delays = 0;
    /// Whether the first model has bursts of an event in each grain.
    bool has_bursts = false;
  };

  /// What must not depend on how the models were run.
  struct Result {
    std::vector<std::uint64_t> states;
    std::vector<std::pair<Time, std::uint64_t>> sightings;
    std::uint64_t transitions = 0;
    std::uint64_t computations = 0;
    std::uint64_t sent = 0;
    std::uint64_t pending = 0;

    friend bool operator==(const Result&, const Result&) = default;
  };

  /// Called at the start of each transition, with the model's number.
  std::function<void(std::size_t, Time)> on_transition = [](std::size_t, Time) {};

  explicit ScatteredModels(const Shape& shape) : Coupled{"top"}, shape_{shape} {
    for (std::size_t i = 0; i < shape.models; ++i)
      nodes_.push_back(&add<Node>(std::to_string(i), *this, i));
    Random random{shape.seed};
    // One draw to a statement, since compilers evaluate arguments in different orders.
    const auto connect_at_random = [&](const auto& output, auto input) {
      const Duration unit = std::max<Duration>(shape.least_delay, 1us);
      const Duration delay = shape.least_delay + unit * random.below(1 + shape.more_delays);
      connect(output, nodes_[random.below(shape.models)]->*input, delay);
    };
    for (const Node* node : nodes_) {
      for (std::size_t i = 0; i < shape.fan_out; ++i) {
        connect_at_random(node->number_out, &Node::number_in);
        connect_at_random(node->text_out, &Node::text_in);
      }
    }
  }

  /// Before the first run.
  void observe_some(Runtime& runtime) {
    for (std::size_t i = 0; i < nodes_.size(); i += 7) {
      runtime.observe(nodes_[i]->number_out,
                      [this](Time time, Value value) { sightings_.emplace_back(time, value); });
    }
  }

  [[nodiscard]] const Input<Value>& input(std::size_t model) const {
    return nodes_.at(model)->number_in;
  }

  [[nodiscard]] Result result(const Report& report) const {
    Result result{{},
                  sightings_,
                  report.transitions,
                  report.mandatory.met + (report.optional.met << 32U),
                  report.messages.sent,
                  report.messages.pending};
    for (const Node* node : nodes_) result.states.push_back(node->state);
    return result;
  }

 private:
  class Node final : public Atomic {
   public:
    Input<Value> number_in{this, "number_in"};
    Input<std::string> text_in{this, "text_in"};
    Output<Value> number_out{this, "number_out"};
    Output<std::string> text_out{this, "text_out"};
    std::uint64_t state = 0;

    Node(ScatteredModels& all, std::size_t number) : all_{&all}, number_{number} {}

   private:
    Next start() override {
      state = stir(all_->shape_.seed, number_);
      return choose();
    }
    void output() const override {
      if (state % 64 == 0) text_out.send(std::to_string(state));
      if (state % 5 != 0 || is_in_burst()) return;
      number_out.send(state);
      number_out.send(~state);
    }
    Next internal() override { return meet(1); }
    Next confluent() override { return meet(2); }
    Next external(Duration elapsed) override {
      const Next next = meet(3 + static_cast<std::uint64_t>(elapsed.count()));
      return state % 3 == 0 ? resume() : next;
    }
    void checkpoint(Archive& archive) override { archive(state, last_, steps_); }

    Next meet(std::uint64_t kind) {
      all_->on_transition(number_, now());
      steps_ = std::exchange(last_, now()) == now() ? steps_ + 1 : 0;
      state = stir(stir(state, static_cast<std::uint64_t>(now().count())), kind);
      for (const Value value : number_in) state = stir(state, value);
      for (const std::string& text : text_in) state = stir(state, std::stoull(text));
      return choose();
    }

    [[nodiscard]] bool is_in_burst() const {
      return all_->shape_.has_bursts && number_ == 0 && now() / 2us % 4 == 3;
    }

    [[nodiscard]] Next choose() const {
      const Shape& shape = all_->shape_;
      if (is_in_burst()) return after(shape.grain);
      Random random{state};
      if (steps_ < 2 && random.chance(0.1)) return after(0s);
      if (number_ > 0 && random.chance(0.02)) return passive();
      const auto grains = static_cast<std::uint64_t>(shape.longest_advance / shape.grain);
      return after(shape.grain * (1 + random.below(grains))).optional(random.chance(0.2));
    }

    ScatteredModels* all_;
    std::size_t number_;
    Time last_;
    int steps_ = 0;
  };

  Shape shape_;
  std::vector<const Node*> nodes_;
  std::vector<std::pair<Time, std::uint64_t>> sightings_;
};

/// One worker whose jobs are observed takes the steps of the definition, one instant at a time.
inline ScatteredModels::Result result_in_steps(const ScatteredModels::Shape& shape, Time end) {
  ScatteredModels models{shape};
  Runtime runtime{models, {.workers = 1}};
  models.observe_some(runtime);
  runtime.observe_jobs([](const JobRecord&) {});
  return models.result(runtime.run_until(end));
}

inline std::ostream& operator<<(std::ostream& out, const ScatteredModels::Result& result) {
  std::uint64_t digest = 0;
  for (const std::uint64_t state : result.states) digest = stir(digest, state);
  return out << result.transitions << " transitions, " << result.sent << " sent, " << result.pending
             << " pending, " << result.sightings.size() << " sightings, states " << digest;
}

}  // namespace tactus::test
