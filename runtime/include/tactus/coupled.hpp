// A model made of other models and the couplings between them.
#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>
#include <string>
#include <tactus/arena.hpp>
#include <tactus/component.hpp>
#include <tactus/port.hpp>
#include <tactus/time.hpp>
#include <utility>
#include <vector>

namespace tactus {

/// Between the ranks of a cluster in real time, urgent messages overtake the others.
enum class Priority : std::uint8_t { normal, urgent };

/// Use it as it is, or derive from it to give it ports as members. Mistakes throw `SetupError`.
class Coupled : public Component {
 public:
  Coupled() : Component{false} {}
  /// Names a top model. Any other is named by `add`.
  explicit Coupled(std::string name);
  Coupled(const Coupled&) = delete;
  Coupled(Coupled&&) = delete;
  Coupled& operator=(const Coupled&) = delete;
  Coupled& operator=(Coupled&&) = delete;
  ~Coupled() override;

  /// Builds a child from `args`. Its name must be its own among its siblings.
  template <std::derived_from<Component> Model, class... Args>
  Model& add(std::string name, Args&&... args) {
    refuse_if_running();
    // On a cache line of its own, since its neighbour may go to another worker.
    void* const place = arena_.allocate(sizeof(Model), std::max<std::size_t>(alignof(Model), 64));
    auto* const model = ::new (place) Model(std::forward<Args>(args)...);
    adopt(std::move(name), Child{model}, detail::printer_of<Model>());
    return *model;
  }

  /// Where the children are built. Hand it to one that has arrays.
  [[nodiscard]] Arena& arena() { return arena_; }

  /// Ports that are not members, and live as long as the model.
  template <class T>
  Input<T>& add_input(std::string name) {
    return add_port<Input<T>>(std::move(name));
  }

  template <class T>
  Output<T>& add_output(std::string name) {
    return add_port<Output<T>>(std::move(name));
  }

  /// Couples a child's output, or an input of this model, to a child's input, or an output of this
  /// model. Messages take `delay` to cross, and workers may run that far apart. An input with an
  /// urgent coupling gets all its messages urgently, which keeps its bags in order.
  template <class T, template <class> class From, template <class> class To>
    requires std::derived_from<From<T>, Port> && std::derived_from<To<T>, Port>
  void connect(const From<T>& from, const To<T>& to, Duration delay = {},
               Priority priority = Priority::normal) {
    couple(from, to, delay);
    if (priority == Priority::urgent) urgent_.push_back(&to);
  }

  /// Destroys a child, with its couplings and the chains that start or end in it. The memory that
  /// it took in the arena is not used again.
  void remove(const Component& child);
  /// Removes every coupling from the one to the other.
  void disconnect(const Port& from, const Port& to);

  /// Makes runs in `realtime` and `predict` mode measure the time from the release of each
  /// computation that sends on `from` to the end of the first that it causes to send on `to`. The
  /// ports may be anywhere in this model, and need not be of one type.
  void add_chain(std::string name, const OutputPort& from, const OutputPort& to,
                 Duration deadline = infinity);

  /// Makes this a classic DEVS model: of the imminent models in it, one runs at a time, and the
  /// others take what it sends as external events. The children in `order` go first, and then the
  /// rest in the order of adding. It needs logical mode and one worker.
  void select(std::vector<const Component*> order);

 private:
  friend struct detail::Access;

  struct Destroy {
    void operator()(Component* child) const { std::destroy_at(child); }
  };
  using Child = std::unique_ptr<Component, Destroy>;

  struct Coupling {
    const Port* from;
    const Port* to;
    Duration delay;
  };

  struct Chain {
    std::string name;
    const OutputPort* from;
    const OutputPort* to;
    Duration deadline;
  };

  template <class P>
  P& add_port(std::string name) {
    refuse_if_running();
    const auto port = std::make_shared<P>(this, std::move(name));
    added_ports_.push_back(port);
    return *port;
  }

  void adopt(std::string name, Child child, detail::Printer printer);
  void couple(const Port& from, const Port& to, Duration delay);
  void refuse_if_running() const;

  Arena arena_;
  std::vector<Child> children_;
  std::vector<Coupling> couplings_;
  std::vector<const Port*> urgent_;
  std::vector<Chain> chains_;
  std::optional<std::vector<const Component*>> select_;
  std::vector<std::shared_ptr<Port>> added_ports_;  // Shared pointers remember the type to delete.
  std::weak_ptr<const void> runtime_;
};

}  // namespace tactus
