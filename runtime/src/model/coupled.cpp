// Assembles a coupled model, and refuses what the formalism does not allow.
#include "model/coupled.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <set>
#include <tactus/coupled.hpp>
#include <tactus/error.hpp>

#include "model/access.hpp"

namespace tactus {

using detail::Access;

Coupled::Coupled(std::string name) : Coupled{} { identity_->name = std::move(name); }

// Takes over the descendants one level at a time, since recursion would limit the depth of a model.
Coupled::~Coupled() {
  std::vector<Arena> arenas;
  while (!children_.empty()) {
    detail::prefetch_children(children_.rbegin(), children_.rend());
    const Child child = std::move(children_.back());
    children_.pop_back();
    if (auto* nested = Access::as_coupled(*child)) {
      for (auto next = nested->children_.begin(); next != nested->children_.end(); ++next) {
        detail::prefetch_children(next, nested->children_.end());
        children_.emplace_back(std::move(*next))->identity_->parent = this;
      }
      nested->children_.clear();
      arenas.push_back(std::move(nested->arena_));
    }
  }
}

void Coupled::adopt(std::string name, Child child, detail::Printer printer) {
  if (name.empty()) throw SetupError{path() + ": a child needs a name"};
  detail::Identity& identity = *child->identity_;
  identity.name = std::move(name);
  identity.parent = this;
  identity.printer = printer;
  // Large models add children of a few kinds in turn.
  for (const Child& sibling : children_ | std::views::reverse | std::views::take(4)) {
    if (identity.ports.share(sibling->identity_->ports)) break;
  }
  identity.ports.offer();
  detail::Extras& extras = identity_->make_extras();
  extras.ports_of_children += identity.ports.entries().size();
  if (const Coupled* const coupled = Access::as_coupled(*children_.emplace_back(std::move(child))))
    extras.coupled_children.push_back(coupled);
}

void detail::check_coupling(const Component& model, const Port& from, const Port& to,
                            Duration delay, const std::function<bool(const Port&)>& is_childs) {
  const auto refuse = [&](std::string_view cause) {
    throw SetupError{fmt::format("{}: cannot connect {} to {}: {}", model.path(), from.path(),
                                 to.path(), cause)};
  };
  const auto is_own = [&model](const Port& port) { return &port.owner() == &model; };

  if (!(Access::entry(from).is_input ? is_own(from) : is_childs(from))) {
    refuse("a coupling starts at a child's output or at this model's own input");
  }
  const PortEntry& end = Access::entry(to);
  if (!(end.is_input ? is_childs(to) : is_own(to))) {
    refuse("a coupling ends at a child's input or at this model's own output");
  }
  if (end.is_activity) refuse("an activity is not a port");
  if (delay < Duration{} || delay.is_infinite()) {
    refuse("its delay must be finite and not negative, but is " + to_string(delay));
  }
}

void Coupled::couple(const Port& from, const Port& to, Duration delay) {
  refuse_if_running();
  detail::check_coupling(*this, from, to, delay, [this](const Port& port) {
    return port.owner().identity_->parent == this;
  });
  couplings_.push_back({&from, &to, delay});
}

void Coupled::disconnect(const Port& from, const Port& to) {
  refuse_if_running();
  const auto joins_them = [&](const Coupling& it) { return it.from == &from && it.to == &to; };
  if (std::erase_if(couplings_, joins_them) == 0)
    throw SetupError{
        fmt::format("{}: it has no coupling from {} to {}", path(), from.path(), to.path())};
  if (std::ranges::count(couplings_, &to, &Coupling::to) == 0) std::erase(urgent_, &to);
}

void Coupled::remove(const Component& child) {
  refuse_if_running();
  if (child.identity_->parent != this)
    throw SetupError{fmt::format("{}: {} is not its child", path(), child.path())};
  const auto is_inside = [&child](const Port* port) {
    const Component* model = &port->owner();
    while (model != nullptr && model != &child) model = model->identity_->parent;
    return model != nullptr;
  };
  std::erase_if(couplings_, [&](const Coupling& it) {
    return &it.from->owner() == &child || &it.to->owner() == &child;
  });
  std::erase_if(urgent_, is_inside);
  if (select_) std::erase(*select_, &child);
  for (Component* above = this; above != nullptr; above = above->identity_->parent) {
    if (Coupled* const coupled = Access::as_coupled(*above))
      std::erase_if(coupled->chains_,
                    [&](const Chain& it) { return is_inside(it.from) || is_inside(it.to); });
  }
  detail::Extras& extras = identity_->make_extras();
  std::erase(extras.coupled_children, &child);
  extras.ports_of_children -=
      std::min(extras.ports_of_children, child.identity_->ports.entries().size());
  std::erase_if(children_, [&child](const Child& it) { return it.get() == &child; });
}

void Coupled::add_chain(std::string name, const OutputPort& from, const OutputPort& to,
                        Duration deadline) {
  refuse_if_running();
  if (name.empty()) throw SetupError{path() + ": a chain needs a name"};
  if (deadline < Duration{})
    throw SetupError{fmt::format("{}: the deadline of the chain {} is negative: {}", path(), name,
                                 to_string(deadline))};
  chains_.push_back({std::move(name), &from, &to, deadline});
}

void Coupled::select(std::vector<const Component*> order) {
  refuse_if_running();
  std::set<const Component*> seen;
  for (const Component* child : order) {
    if (child == nullptr || child->identity_->parent != this)
      throw SetupError{path() + ": only its own children can be in its select order"};
    if (!seen.insert(child).second)
      throw SetupError{fmt::format("{}: {} is twice in its select order", path(), child->name())};
  }
  select_ = std::move(order);
}

void Coupled::refuse_if_running() const {
  if (!runtime_.expired()) {
    throw SetupError{path() +
                     ": a model's structure cannot change once its runtime has run, but in "
                     "Runtime::restructure"};
  }
}

}  // namespace tactus
