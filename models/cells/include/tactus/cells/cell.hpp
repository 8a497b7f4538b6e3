// What a rule sees of a cell, and what it answers.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ranges>
#include <span>
#include <tactus/cells/detail/lattice.hpp>
#include <tactus/error.hpp>
#include <tactus/random.hpp>
#include <tactus/time.hpp>
#include <type_traits>

namespace tactus::cells {

/// A cell takes the state at once, and its neighbours see it after the delay. If it is the state
/// that the cell has already, nothing happens.
template <class State>
struct Update {
  State state;
  Duration delay{};
};

/// A value for one cell, or from one. See `Shape::cell_at`.
template <class Value>
struct Addressed {
  std::size_t cell;
  Value value;
};

namespace detail {

template <class Rule>
class Slab;

template <class Rule>
struct InputOf {
  using Type = Rule::State;
};

template <class Rule>
  requires requires { typename Rule::Input; }
struct InputOf<Rule> {
  using Type = Rule::Input;
};

}  // namespace detail

/// One cell, during one call of its rule.
template <class State, class Input = State>
class Cell {
 public:
  /// The last that its rule gave, and the last that has waited out its delay.
  [[nodiscard]] const State& state() const { return *state_; }
  [[nodiscard]] const State& shown() const { return *shown_; }

  /// What its neighbours show, in the order of the neighbourhood. Those beyond a bounded border
  /// are left out.
  [[nodiscard]] auto neighbours() const {
    return std::views::transform(
        distances_,
        [shown = shown_](std::ptrdiff_t distance) -> const State& { return shown[distance]; });
  }
  /// What the one at `Shape::neighbourhood[index]` shows, or null if it is beyond a bounded border.
  [[nodiscard]] const State* neighbour(std::size_t index) const {
    const Neighbourhood& offsets = lattice_->shape().neighbourhood;
    if (index >= offsets.size()) throw Error{"a cell has no neighbour " + std::to_string(index)};
    if (distances_.size() == offsets.size()) return shown_ + distances_[index];
    const auto distance = lattice_->distance(place_, offsets[index]);
    return distance ? shown_ + *distance : nullptr;
  }

  /// What has just come for it from outside the space.
  [[nodiscard]] auto inputs() const {
    return std::views::transform(inputs_,
                                 [](const Input* value) -> const Input& { return *value; });
  }

  [[nodiscard]] std::size_t number() const { return lattice_->own_cell_at(place_); }
  [[nodiscard]] Coordinates position() const { return lattice_->shape().position_of(number()); }
  [[nodiscard]] const Shape& shape() const { return lattice_->shape(); }
  [[nodiscard]] Time now() const { return now_; }
  /// Its slab's stream.
  [[nodiscard]] Random& random() const { return *random_; }

 private:
  template <class>
  friend class detail::Slab;

  Cell(const detail::Lattice& lattice, Time now, Random& random)
      : lattice_{&lattice}, now_{now}, random_{&random} {}

  const detail::Lattice* lattice_;
  Time now_;
  Random* random_;
  detail::Place place_ = 0;
  const State* state_ = nullptr;
  const State* shown_ = nullptr;
  std::span<const std::ptrdiff_t> distances_;
  std::span<const Input* const> inputs_;
};

/// It names a `State` and perhaps an `Input`. It is called on many threads at once, so it must not
/// change.
template <class R>
concept Rule = std::is_trivially_copyable_v<typename R::State> && std::regular<typename R::State> &&
               requires(const R& rule,
                        const Cell<typename R::State, typename detail::InputOf<R>::Type>& cell) {
                 { rule(cell) } -> std::convertible_to<Update<typename R::State>>;
               };

}  // namespace tactus::cells
