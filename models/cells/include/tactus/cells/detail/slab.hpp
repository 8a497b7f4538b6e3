// An atomic model that holds a run of a space's layers as arrays.
//
// In a step it shows the states whose delays have ended, takes in those of other slabs, and calls
// the rule for each cell that can see one of them. No other cell is touched.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <tactus/archive.hpp>
#include <tactus/atomic.hpp>
#include <tactus/cells/cell.hpp>
#include <vector>

namespace tactus::cells::detail {

/// Unlike a vector it has no special case for `bool`.
template <class T>
class Array {
 public:
  void assign(std::size_t size) {
    elements_ = std::make_unique<T[]>(size);  // NOLINT(*-c-arrays)
    size_ = size;
  }
  [[nodiscard]] std::span<T> all() const { return {elements_.get(), size_}; }
  T& operator[](std::size_t index) const { return elements_[index]; }

 private:
  std::unique_ptr<T[]> elements_;  // NOLINT(*-c-arrays)
  std::size_t size_ = 0;
};

template <class Rule>
class Slab final : public Atomic {
 public:
  using State = Rule::State;
  using Given = InputOf<Rule>::Type;

  /// A state for a place of this slab or of the one that it is sent to.
  struct Placed {
    Place place;
    State state;
  };

  /// What all slabs of a space share.
  struct Definition {
    Shape shape;
    Rule rule;
    std::function<State(const Coordinates&)> initial;
  };

  Input<Addressed<Given>> in{this, "in"};
  Output<Addressed<State>> out{this, "out"};
  Input<Placed> halo{this, "halo"};

  Slab(const Definition& definition, unsigned number)
      : definition_{&definition},
        lattice_{definition.shape, number},
        to_readers_{this, "to_reader", lattice_.readers().size()} {}

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  /// In the order of `Lattice::readers`.
  [[nodiscard]] const OutputArray<Placed>& to_readers() const { return to_readers_; }
  [[nodiscard]] std::uint64_t evaluations() const { return evaluations_; }
  /// Null until it has started, which it does only on its own rank.
  [[nodiscard]] const State* shown(std::size_t cell) const {
    const auto place = lattice_.place_of(cell);
    return place && !shown_.all().empty() ? &shown_[*place] : nullptr;
  }

 private:
  enum Flag : std::uint8_t { is_inner = 1, is_active = 2 };

  [[nodiscard]] bool is_inertial() const { return definition_->shape.delay == Delay::inertial; }

  void allocate() {
    states_.assign(lattice_.places());
    shown_.assign(lattice_.places());
    flags_.assign(lattice_.places());
    due_.assign(is_inertial() ? lattice_.places() : 0);
    for (Place place = 0; place < lattice_.places(); ++place)
      flags_[place] = lattice_.is_inner(place) ? is_inner : 0;
    waiting_.clear();
    evaluations_ = 0;
  }

  /// Every cell's rule is called once, in the first step.
  Next start() override {
    allocate();
    for (Place place = 0; place < lattice_.places(); ++place) {
      const auto cell = lattice_.cell_at(place);
      if (cell && definition_->initial)
        states_[place] = shown_[place] = definition_->initial(lattice_.shape().position_of(*cell));
    }
    is_new_ = true;
    return after({});
  }

  void output() const override {
    if (is_new_) return;
    for (const auto& [place, state] : waiting_.begin()->second) {
      out.send({lattice_.own_cell_at(place), state});
      if ((flags_[place] & is_inner) != 0) continue;
      for (const auto [reader, layer] : lattice_.copies_of(place))
        to_readers_[reader].send(
            {(layer * lattice_.layer_size()) + (place % lattice_.layer_size()), state});
    }
  }

  Next internal() override {
    if (std::exchange(is_new_, false)) {
      for (Place cell = 0; cell < lattice_.own_cells(); ++cell)
        activate(lattice_.first_own() + cell);
    } else {
      spare_ = std::move(waiting_.extract(waiting_.begin()).mapped());
      for (const Placed& change : spare_) show(change);
    }
    return evaluate();
  }
  Next external(Duration /*elapsed*/) override { return evaluate(); }
  Next confluent() override { return internal(); }

  void activate(Place place) {
    if ((flags_[place] & is_active) != 0) return;
    flags_[place] |= is_active;
    active_.push_back(place);
  }

  /// The cell's own rule is called too, so a cell can follow its own delays.
  void show(const Placed& change) {
    const Place place = change.place;
    shown_[place] = change.state;
    if (lattice_.is_own(place)) activate(place);
    if ((flags_[place] & is_inner) != 0) {
      for (const std::ptrdiff_t distance : lattice_.distances())
        activate(static_cast<Place>(place - distance));
      return;
    }
    for (const Coordinates& offset : lattice_.shape().neighbourhood) {
      const auto reader =
          static_cast<Place>(place + lattice_.distance(place, offset, -1).value_or(0));
      if (lattice_.is_own(reader)) activate(reader);
    }
  }

  Next evaluate() {
    for (const Placed& change : halo) show(change);
    take_inputs();
    Cell<State, Given> cell{lattice_, now(), random()};
    Time last_due = infinity;
    std::vector<Placed>* batch = nullptr;
    for (const Place place : active_) {
      flags_[place] &= is_inner;
      aim(cell, place);
      const Update<State> update = definition_->rule(std::as_const(cell));
      if (update.state == states_[place]) continue;
      if (update.delay < Duration{})
        throw Error{"the delay of cell " + std::to_string(cell.number()) +
                    " is negative: " + to_string(update.delay)};
      states_[place] = update.state;
      const Time due = now() + update.delay;
      if (is_inertial()) due_[place] = due;
      if (due.is_infinite()) continue;
      if (std::exchange(last_due, due) != due) batch = &batch_at(due);
      batch->push_back({place, update.state});
    }
    evaluations_ += active_.size();
    active_.clear();
    if (is_inertial()) drop_preempted();
    return waiting_.empty() ? passive()
                            : after(std::max(waiting_.begin()->first - now(), Duration{}));
  }

  void take_inputs() {
    inputs_.clear();
    for (const Addressed<Given>& input : in) {
      const std::size_t cell = input.cell;
      if (const auto place = lattice_.place_of(cell)) {
        inputs_[*place].push_back(&input.value);
        activate(*place);
      } else if (cell >= lattice_.shape().cells()) {
        throw Error{"an input is for cell " + std::to_string(cell) + ", which it does not have"};
      }
    }
  }

  void aim(Cell<State, Given>& cell, Place place) {
    cell.place_ = place;
    cell.state_ = &states_[place];
    cell.shown_ = &shown_[place];
    cell.distances_ =
        (flags_[place] & is_inner) != 0 ? lattice_.distances() : distances_near_border(place);
    if (inputs_.empty()) return;
    const auto given = inputs_.find(place);
    cell.inputs_ = given != inputs_.end() ? given->second : std::span<const Given* const>{};
  }

  std::span<const std::ptrdiff_t> distances_near_border(Place place) {
    distances_.clear();
    for (const Coordinates& offset : lattice_.shape().neighbourhood) {
      if (const auto distance = lattice_.distance(place, offset)) distances_.push_back(*distance);
    }
    return distances_;
  }

  std::vector<Placed>& batch_at(Time due) {
    const auto [batch, is_first] = waiting_.try_emplace(due);
    spare_.clear();
    if (is_first) batch->second.swap(spare_);
    return batch->second;
  }

  /// Leaves in the next batch one entry for each cell whose latest state is due then, and changed.
  void drop_preempted() {
    for (; !waiting_.empty(); waiting_.erase(waiting_.begin())) {
      auto& [due, batch] = *waiting_.begin();
      std::erase_if(batch, [this, time = due](const Placed& entry) {
        const Place place = entry.place;
        if (due_[place] != time || !(entry.state == states_[place]) ||
            entry.state == shown_[place] || (flags_[place] & is_active) != 0)
          return true;
        flags_[place] |= is_active;
        return false;
      });
      for (const Placed& entry : batch) flags_[entry.place] &= is_inner;
      if (!batch.empty()) return;
    }
  }

  void checkpoint(Archive& archive) override {
    const Shape& shape = definition_->shape;
    archive.expect("size", shape.size);
    archive.expect("neighbourhood", shape.neighbourhood);
    archive.expect("border or delay", std::pair{shape.border, shape.delay});
    if constexpr (std::equality_comparable<Rule> && Encodable<Rule> && !std::is_empty_v<Rule>)
      archive.expect("rule", definition_->rule);
    if (archive.is_restoring()) allocate();
    archive(is_new_, evaluations_, states_.all(), shown_.all(), due_.all(), waiting_);
    for (const auto& [due, batch] : waiting_) {
      if (!std::ranges::all_of(
              batch, [this](const Placed& entry) { return lattice_.is_own(entry.place); }))
        throw Error{"it was saved with a cell that it does not have"};
    }
  }

  const Definition* definition_;
  Lattice lattice_;
  OutputArray<Placed> to_readers_;

  // By place.
  Array<State> states_;
  Array<State> shown_;
  Array<std::uint8_t> flags_;
  Array<Time> due_;  // Of its latest state, if delays are inertial.

  bool is_new_ = false;
  /// The states that are waiting out their delays.
  std::map<Time, std::vector<Placed>> waiting_;
  std::uint64_t evaluations_ = 0;

  // Of the step in progress.
  std::vector<Place> active_;
  std::map<Place, std::vector<const Given*>> inputs_;
  std::vector<std::ptrdiff_t> distances_;
  std::vector<Placed> spare_;
};

}  // namespace tactus::cells::detail
