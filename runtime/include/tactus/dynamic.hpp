// A coupled model whose children and couplings change during a run.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <tactus/atomic.hpp>
#include <type_traits>
#include <utility>

namespace tactus {

namespace detail {
class Executive;

/// What admission control must know of a dynamic model's next step, if that is optional.
struct Sequel {
  /// From the step until mandatory work can next be released in the model.
  Duration least_gap;
  /// Of the mandatory work that the step's output can start in the model.
  Duration induced_cost;

  friend bool operator==(const Sequel&, const Sequel&) = default;
};
}  // namespace detail

/// Derive from it, and give it its ports as members. To its parent it is one atomic model, so it
/// lives on one worker. Its structure may change in its constructor, in `restructure`, and in
/// `Runtime::restructure`. Mistakes throw `SetupError`.
class Dynamic : public Atomic {
 public:
  Dynamic(const Dynamic&) = delete;
  Dynamic(Dynamic&&) = delete;
  Dynamic& operator=(const Dynamic&) = delete;
  Dynamic& operator=(Dynamic&&) = delete;
  ~Dynamic() override;

  /// Builds a child of any kind from `args`. It starts once the change is over, and can act from
  /// the next step on.
  template <std::derived_from<Component> Model, class... Args>
  Model& add(std::string name, Args&&... args) {
    auto model = std::make_unique<Model>(std::forward<Args>(args)...);
    Model& child = *model;
    adopt(std::move(name), std::move(model));
    return child;
  }

  /// Destroys a child once the change is over, with its couplings and the messages on their way to
  /// it. Those that it has sent still arrive.
  void remove(const Component& child);

  /// As in `Coupled`.
  template <class T, template <class> class From, template <class> class To>
    requires std::derived_from<From<T>, Port> && std::derived_from<To<T>, Port>
  void connect(const From<T>& from, const To<T>& to, Duration delay = {}) {
    couple(from, to, delay);
  }
  /// Removes every coupling from the one to the other. What is on its way still arrives.
  void disconnect(const Port& from, const Port& to);

  /// Delivers `value` to a child's input in the next step. It needs no coupling.
  template <class T>
  void deliver(const Input<T>& port, std::type_identity_t<T> value) {
    post(port, detail::pack(std::move(value)));
  }

  /// Of its children.
  [[nodiscard]] std::size_t size() const;

 protected:
  Dynamic();

  /// Follows the transitions of each of its steps. `changed` are the atomic models in it that have
  /// just made one, in the order of adding. Its own input ports still hold that step's bags.
  virtual void restructure(std::span<Atomic* const> changed) = 0;

 private:
  friend class detail::Executive;
  friend struct detail::Access;

  Next start() final;
  void output() const final;
  Next internal() final;
  Next external(Duration elapsed) final;
  Next confluent() final { return internal(); }
  void checkpoint_base(Archive& archive) final;

  void adopt(std::string name, std::unique_ptr<Component> child);
  void couple(const Port& from, const Port& to, Duration delay);
  void post(const InputPort& port, const detail::AnyMessage& message);

  std::unique_ptr<detail::Executive> executive_;
  detail::Sequel sequel_;
};

}  // namespace tactus
