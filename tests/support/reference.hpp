// Parallel DEVS as the definition reads: sequential, slow, and sharing nothing with the engine.
// A dynamic model is one model to its parent, and has a simulator of its own.
#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <vector>

#include "support/rebuilder.hpp"
#include "support/sketch.hpp"

namespace tactus::test {

// NOLINTBEGIN(misc-no-recursion): models nest
class Reference {
 public:
  explicit Reference(Sketch sketch, std::size_t root = 0)
      : sketch_{std::move(sketch)}, root_{root}, rebuilder_{sketch_, root} {
    enrol_children(root);
  }

  /// The sightings are in order of time, but in no particular order within an instant.
  History run_until(Time end) {
    for (Time now = next_time(); now < end; now = next_time()) {
      std::ignore = output(now);
      transit(now, {});
    }
    for (const Message& message : messages_) history_.pending += message.way == Way::in ? 1 : 0;
    models_.sort([](const Model& a, const Model& b) { return a.node < b.node; });
    for (const Model& model : models_) history_.states.push_back(model.state());
    for (const Model& model : models_) add_changes_in(model);
    return history_;
  }

 private:
  using Sent = std::vector<std::pair<std::size_t, Value>>;

  struct Model {
    std::size_t node;
    std::size_t rank;
    Brain brain;
    std::unique_ptr<Reference> inside;  // Of a dynamic model.
    Time last;
    Time next;

    [[nodiscard]] std::uint64_t state() const {
      return inside ? inside->rebuilder_.state() : brain.state();
    }
  };

  enum class Way : std::uint8_t { in, observed, out };

  struct Message {
    Time arrival;
    std::size_t source;  // A model's rank, or one of the two below.
    Value value;
    Way way;
    std::size_t receiver;  // A node or an observer.
    std::size_t port;
  };

  static constexpr std::size_t from_parent = 0;
  static constexpr std::size_t delivered = SIZE_MAX;

  [[nodiscard]] bool is_model(std::size_t node) const {
    return node != root_ && (sketch_.nodes[node].is_atomic || sketch_.nodes[node].is_dynamic);
  }

  [[nodiscard]] bool is_within(std::size_t node, std::size_t outer) const {
    return node == outer || (node != 0 && is_within(sketch_.nodes[node].parent, outer));
  }

  void enrol(std::size_t node, Time now) {
    Model model{node, ++last_rank_, Brain{sketch_.nodes[node].seed}, nullptr, now, {}};
    if (sketch_.nodes[node].is_dynamic) model.inside = std::make_unique<Reference>(sketch_, node);
    model.next = model.inside ? model.inside->next_time() : now + model.brain.start().advance();
    models_.push_back(std::move(model));
  }

  void enrol_children(std::size_t node) {
    for (std::size_t child = 1; child < sketch_.nodes.size(); ++child) {
      if (sketch_.nodes[child].parent == node)
        is_model(child) ? enrol(child, {}) : enrol_children(child);
    }
  }

  [[nodiscard]] Time next_time() const {
    Time next = infinity;
    for (const Model& model : models_) next = std::min(next, model.next);
    for (const Message& message : messages_) next = std::min(next, message.arrival);
    return next;
  }

  void pass(const Sketch::End& at, Time time, std::size_t source, Value value) {
    if (at.is_input && is_model(at.node)) {
      messages_.push_back({time, source, value, Way::in, at.node, at.port});
      ++history_.sent;
      return;
    }
    if (!at.is_input && at.node == root_ && root_ != 0) {
      messages_.push_back({time, source, value, Way::out, at.node, at.port});
      return;
    }
    for (std::size_t observer = 0; observer < sketch_.observed.size(); ++observer) {
      if (sketch_.observed[observer] == at)
        messages_.push_back({time, source, value, Way::observed, observer, 0});
    }
    for (const Sketch::Coupling& coupling : sketch_.couplings) {
      if (coupling.from == at) pass(coupling.to, time + coupling.delay, source, value);
    }
  }

  /// Those that arrive now, in the order of a bag.
  std::list<Message> take(Time now, Way way) {
    const auto is_due = [&](const Message& it) { return it.arrival == now && it.way == way; };
    std::list<Message> due;
    std::ranges::copy_if(messages_, std::back_inserter(due), is_due);
    std::erase_if(messages_, is_due);
    due.sort([](const Message& a, const Message& b) { return a.source < b.source; });  // Stable.
    return due;
  }

  /// The first half of a step. Returns what leaves a dynamic model.
  Sent output(Time now) {
    for (const Model& model : models_) {
      if (model.next != now) continue;
      for (const auto& [port, value] :
           model.inside ? model.inside->output(now) : model.brain.output())
        pass({model.node, false, port}, now, model.rank, value);
    }
    for (const Message& message : take(now, Way::observed))
      history_.sightings.push_back({now, message.receiver, message.value});
    Sent leaving;
    for (const Message& message : take(now, Way::out))
      leaving.emplace_back(message.port, message.value);
    return leaving;
  }

  void transit(Time now, const Bags& from_outside) {
    for (std::size_t port = 0; port < sketch_ports; ++port) {
      for (const Value value : from_outside.at(port))
        pass({root_, true, port}, now, from_parent, value);
    }
    std::vector<Bags> bags(sketch_.nodes.size());
    for (const Message& message : take(now, Way::in))
      bags[message.receiver].at(message.port).push_back(message.value);

    std::vector<std::uint64_t> changed;
    for (Model& model : models_) {
      const bool imminent = model.next == now;
      if (!imminent && bags[model.node] == Bags{}) continue;
      if (model.inside) {
        model.inside->transit(now, bags[model.node]);
        model.next = model.inside->next_time();
      } else if (const Next next =
                     model.brain.transition(now, imminent, now - model.last, bags[model.node]);
                 !next.resumes()) {
        model.next = now + next.advance();
      }
      ++history_.transitions;
      model.last = now;
      changed.push_back(model.state());
    }
    if (root_ != 0) restructure(now, rebuilder_.after_step(now, changed));
  }

  void restructure(Time now, const std::vector<Change>& changes) {
    for (const auto& [kind, coupling, value] : changes) {
      if (kind == Change::Kind::add) {
        sketch_.nodes.push_back({root_, true, value, {}});
        enrol(coupling.to.node, now);
        ++history_.added;
      } else if (kind == Change::Kind::remove) {
        remove(coupling.to.node);
      } else if (kind == Change::Kind::connect) {
        sketch_.couplings.push_back(coupling);
      } else if (kind == Change::Kind::disconnect) {
        std::erase_if(sketch_.couplings, [&gone = coupling](const Sketch::Coupling& it) {
          return it.from == gone.from && it.to == gone.to;
        });
      }
    }
    for (const auto& [kind, coupling, value] : changes) {
      if (kind != Change::Kind::deliver) continue;
      if (std::ranges::count(rebuilder_.children(), coupling.to.node) == 0) {
        ++history_.undelivered;
      } else {
        pass(coupling.to, now, delivered, value);
      }
    }
  }

  void remove(std::size_t child) {
    ++history_.removed;
    for (const Model& model : models_) {
      if (is_within(model.node, child)) add_changes_in(model);
    }
    std::erase_if(models_, [&](const Model& it) { return is_within(it.node, child); });
    std::erase_if(sketch_.couplings, [&](const Sketch::Coupling& it) {
      return is_within(it.from.node, child) || is_within(it.to.node, child);
    });
    history_.undelivered += std::erase_if(messages_, [&](const Message& it) {
      return it.way == Way::in && is_within(it.receiver, child);
    });
  }

  void add_changes_in(const Model& model) {
    if (!model.inside) return;
    history_.added += model.inside->history_.added;
    history_.removed += model.inside->history_.removed;
    history_.undelivered += model.inside->history_.undelivered;
    for (const Model& inner : model.inside->models_) add_changes_in(inner);
  }

  Sketch sketch_;
  std::size_t root_;
  Rebuilder rebuilder_;
  std::list<Model> models_;  // Depth first, and then in the order of adding.
  std::size_t last_rank_ = from_parent;
  std::list<Message> messages_;
  History history_;
};
// NOLINTEND(misc-no-recursion)

}  // namespace tactus::test
