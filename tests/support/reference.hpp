// Parallel DEVS as the definition reads: sequential, slow, and sharing nothing with the engine.
#pragma once

#include <algorithm>
#include <list>
#include <vector>

#include "support/sketch.hpp"

namespace tactus::test {

class Reference {
 public:
  explicit Reference(const Sketch& sketch) : sketch_{&sketch} { enrol(0); }

  /// The sightings are in order of time, but in no particular order within an instant.
  History run_until(Time end) {
    for (Time now = next_time(); now < end; now = next_time()) step(now);
    for (const Message& message : messages_) history_.pending += message.is_observed ? 0 : 1;
    std::ranges::sort(models_, {}, &Model::node);
    for (const Model& model : models_) history_.states.push_back(model.brain.state());
    return history_;
  }

 private:
  struct Model {
    std::size_t node;
    Brain brain;
    Time last;
    Time next;
  };

  struct Message {
    Time arrival;
    std::size_t source;  // Its place in `models_`.
    Value value;
    bool is_observed;
    std::size_t receiver;  // A node or an observer.
    std::size_t port;
  };

  // NOLINTNEXTLINE(misc-no-recursion)
  void enrol(std::size_t node) {
    if (sketch_->nodes[node].is_atomic) {
      const Brain brain{sketch_->nodes[node].seed};
      const Time first = brain.start().advance();
      models_.push_back({node, brain, {}, first});
    }
    for (std::size_t child = 1; child < sketch_->nodes.size(); ++child) {
      if (sketch_->nodes[child].parent == node) enrol(child);
    }
  }

  [[nodiscard]] Time next_time() const {
    Time next = infinity;
    for (const Model& model : models_) next = std::min(next, model.next);
    for (const Message& message : messages_) next = std::min(next, message.arrival);
    return next;
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  void pass(const Sketch::End& at, Time time, std::size_t source, Value value) {
    if (at.is_input && sketch_->nodes[at.node].is_atomic) {
      messages_.push_back({time, source, value, false, at.node, at.port});
      ++history_.sent;
    }
    for (std::size_t observer = 0; observer < sketch_->observed.size(); ++observer) {
      if (sketch_->observed[observer] == at)
        messages_.push_back({time, source, value, true, observer, 0});
    }
    for (const Sketch::Coupling& coupling : sketch_->couplings) {
      if (coupling.from == at) pass(coupling.to, time + coupling.delay, source, value);
    }
  }

  void step(Time now) {
    for (std::size_t rank = 0; rank < models_.size(); ++rank) {
      if (models_[rank].next != now) continue;
      for (const auto& [port, value] : models_[rank].brain.output()) {
        pass({models_[rank].node, false, port}, now, rank, value);
      }
    }

    messages_.sort(
        [](const Message& a, const Message& b) { return a.source < b.source; });  // Stable.
    std::vector<Bags> bags(sketch_->nodes.size());
    for (const Message& message : messages_) {
      if (message.arrival != now) continue;
      if (message.is_observed) {
        history_.sightings.push_back({now, message.receiver, message.value});
      } else {
        bags[message.receiver].at(message.port).push_back(message.value);
      }
    }
    std::erase_if(messages_, [now](const Message& message) { return message.arrival == now; });

    for (Model& model : models_) {
      const bool imminent = model.next == now;
      if (!imminent && bags[model.node] == Bags{}) continue;
      const Next next = model.brain.transition(now, imminent, now - model.last, bags[model.node]);
      ++history_.transitions;
      model.last = now;
      if (!next.resumes()) model.next = now + next.advance();
    }
  }

  const Sketch* sketch_;
  std::vector<Model> models_;  // Depth first.
  std::list<Message> messages_;
  History history_;
};

}  // namespace tactus::test
