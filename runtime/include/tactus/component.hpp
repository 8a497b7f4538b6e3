// What atomic and coupled models share: a name, a place in the hierarchy, and ports.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <tactus/detail/printer.hpp>

namespace tactus {

class Arena;
class Component;

namespace detail {
struct Access;
struct Coder;
struct Identity;
/// For the port arrays of a model that was given no arena. It lives as long as the model.
Arena& spare_arena(Component& model);
}  // namespace detail

/// An atomic or a coupled model. It never moves, and belongs to the coupled model that added it.
class Component {
 public:
  Component(const Component&) = delete;
  Component(Component&&) = delete;
  Component& operator=(const Component&) = delete;
  Component& operator=(Component&&) = delete;
  virtual ~Component();

  /// Given by `Coupled::add` once the model's constructor has returned.
  [[nodiscard]] const std::string& name() const;
  /// The names from the top model down, joined by dots.
  [[nodiscard]] std::string path() const;

  /// Overrides the runtime's placement of this model and everything in it. The number is taken
  /// modulo the number of workers. The innermost choice wins.
  void place_on(unsigned worker);
  /// The same for the rank of a cluster, within which `place_on` then counts. Without it,
  /// `place_on` counts through the workers of all ranks.
  void place_on_rank(unsigned rank);
  /// False for an atomic model that a run has left to another rank, which then has its state.
  [[nodiscard]] bool runs_here() const;

 private:
  friend class Atomic;
  friend class Coupled;
  friend struct detail::Access;

  explicit Component(bool is_atomic);

  // Out of line, so that the cache lines of a running model hold its state and not its names.
  std::unique_ptr<detail::Identity> identity_;
};

/// One end of a coupling. A port lives as long as its model and never moves.
class Port {
 public:
  Port(const Port&) = delete;
  Port(Port&&) = delete;
  Port& operator=(const Port&) = delete;
  Port& operator=(Port&&) = delete;

  [[nodiscard]] const Component& owner() const { return *owner_; }
  [[nodiscard]] std::string name() const;
  /// Its model's path, a dot and its name.
  [[nodiscard]] std::string path() const;

 private:
  friend class InputPort;
  friend class OutputPort;
  friend struct detail::Access;

  enum class Direction : std::uint8_t { input, output };

  Port(Component* owner, std::string name, Direction direction, const detail::Coder* coder,
       detail::Printer printer);
  ~Port() = default;

  Component* owner_;
  std::uint32_t index_;
};

}  // namespace tactus
