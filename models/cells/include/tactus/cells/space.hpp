// A cell space, after Wainer and Giambiasi's Cell-DEVS.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <tactus/cells/detail/slab.hpp>
#include <tactus/coupled.hpp>
#include <utility>
#include <vector>

namespace tactus::cells {

/// A grid of cells that follow one rule. The rule is called for every cell at the start, and from
/// then on for a cell that has an input, or for which it or a neighbour shows a new state.
template <Rule R>
class Space : public Coupled {
 public:
  using State = R::State;
  /// `R::Input`, or else the state.
  using Given = detail::InputOf<R>::Type;

  Input<Addressed<Given>> in{this, "in"};
  /// Each new state, when it has waited out its delay.
  Output<Addressed<State>> out{this, "out"};

  /// `initial` gives a cell its first state, which is otherwise `State{}`. It may be asked more
  /// than once for a cell. Throws `SetupError` if no space can have the shape.
  explicit Space(Shape shape, R rule = {}, std::function<State(const Coordinates&)> initial = {})
      : Coupled{"cells"},
        definition_{detail::checked(std::move(shape)), std::move(rule), std::move(initial)} {
    for (unsigned number = 0; number < definition_.shape.slabs; ++number)
      slabs_.push_back(
          &add<detail::Slab<R>>("slab[" + std::to_string(number) + ']', definition_, number));
    for (const detail::Slab<R>* slab : slabs_) {
      connect(in, slab->in);
      connect(slab->out, out);
      const std::vector<std::uint32_t>& readers = slab->lattice().readers();
      for (std::size_t i = 0; i < readers.size(); ++i)
        connect(slab->to_readers()[i], slabs_[readers[i]]->halo);
    }
  }

  /// With its defaults filled in.
  [[nodiscard]] const Shape& shape() const { return definition_.shape; }

  // For the time between runs.

  /// Whether the cell is on this rank, as it always is outside a cluster.
  [[nodiscard]] bool is_here(std::size_t cell) const { return slab_of(cell).runs_here(); }
  /// What such a cell shows. Throws `SetupError` if there is none of that number.
  [[nodiscard]] State at(std::size_t cell) const {
    if (const State* const shown = slab_of(cell).shown(cell)) return *shown;
    return definition_.initial ? definition_.initial(shape().position_of(cell)) : State{};
  }
  /// How often the rule has been called on this rank.
  [[nodiscard]] std::uint64_t evaluations() const {
    std::uint64_t count = 0;
    for (const detail::Slab<R>* slab : slabs_) count += slab->evaluations();
    return count;
  }

 private:
  [[nodiscard]] const detail::Slab<R>& slab_of(std::size_t cell) const {
    if (cell >= shape().cells()) throw SetupError{path() + " has no cell " + std::to_string(cell)};
    return *slabs_[detail::Lattice::slab_of(shape(), cell)];
  }

  detail::Slab<R>::Definition definition_;
  std::vector<const detail::Slab<R>*> slabs_;
};

}  // namespace tactus::cells
