// The changes that a dynamic model can make, and what the formalism does not allow.
#include <fmt/format.h>

#include "dynamic/executive.hpp"
#include "plan/components.hpp"

namespace tactus::detail {

Executive* Executive::of(Atomic& model) {
  // NOLINTNEXTLINE(*-static-cast-downcast): the flag tells, and far quicker than `dynamic_cast`
  return Access::identity(model).is_dynamic ? static_cast<Dynamic&>(model).executive_.get()
                                            : nullptr;
}

void Executive::refuse_unless_open() const {
  if (!has_started_ || is_restructuring_) return;
  Component* const parent = Access::identity(*model_).parent;
  Coupled* const coupled = parent != nullptr ? Access::as_coupled(*parent) : nullptr;
  if (coupled != nullptr && Access::runtime(*coupled).expired()) return;
  throw SetupError{model_->path() +
                   ": its structure can change only in its own restructure(), or the runtime's"};
}

bool Executive::is_childs(const Port& port) const { return children_.contains(&port.owner()); }

void Executive::adopt(std::string name, std::unique_ptr<Component> child) {
  refuse_unless_open();
  if (name.empty()) throw SetupError{model_->path() + ": a child needs a name"};
  Access::identity(*child).name = std::move(name);
  Access::identity(*child).parent = model_;
  const std::vector<Component*> parts = components_of(*child);
  for (Component* part : parts) {
    const Coupled* const coupled = Access::as_coupled(*part);
    const bool has_more =
        coupled != nullptr
            ? Access::select(*coupled) || !Access::chains(*coupled).empty()
            : std::ranges::any_of(Access::identity(*part).ports.entries(), &PortEntry::is_activity);
    if (has_more)
      throw SetupError{part->path() +
                       ": a model inside a Dynamic can have no activity, chain or select order"};
  }
  const Component* const key = child.get();
  const Child& entry = children_[key] = {std::move(child), ++last_number_};
  last_number_ += parts.size();
  enrol(entry);
  has_changed_ = true;
  if (has_started_) ++counts_.added;
}

void Executive::enrol(const Child& child) {
  std::uint64_t number = child.number;
  std::vector<Route> no_more;
  for (Component* part : components_of(*child.model)) {
    ++number;
    if (Coupled* const coupled = Access::as_coupled(*part)) {
      Access::runtime(*coupled) = claim_;
      for (const auto& [from, to, delay] : Access::couplings(*coupled))
        couplings_.add({from, to, delay});
      continue;
    }
    added_.push_back(members_.add(*Access::as_atomic(*part), number).number);
    for (std::uint32_t index = 0;
         const PortEntry& entry : Access::identity(*part).ports.entries()) {
      const Address address{0, index++, 0, 0, false};
      if (entry.is_input) continue;
      auto& port = static_cast<OutputPort&>(*entry.port_of(*part));  // NOLINT(*-downcast)
      Access::clear_routes(port);
      Access::add_route(port, {&outbox_.writer(0, {}), address}, no_more);
    }
  }
}

void Executive::remove(const Component& child) {
  refuse_unless_open();
  auto entry = children_.extract(&child);
  if (!entry)
    throw SetupError{fmt::format("{}: {} is not its child", model_->path(), child.path())};
  for (Component* part : components_of(*removed_.emplace_back(std::move(entry.mapped().model)))) {
    for (const PortEntry& port : Access::identity(*part).ports.entries())
      couplings_.remove(*port.port_of(*part));
    Atomic* const atomic = Access::as_atomic(*part);
    if (atomic == nullptr) continue;
    std::erase_if(sent_,
                  [atomic](const InnerMessage& each) { return &each.port->owner() == atomic; });
    notes_.note_removal(members_.of(*atomic));
    counts_.undelivered += members_.remove(*atomic);
    if (const Executive* const inner = of(*atomic)) counts_ += inner->counts();
  }
  has_changed_ = true;
  if (has_started_) ++counts_.removed;
}

void Executive::couple(const Port& from, const Port& to, Duration delay) {
  refuse_unless_open();
  check_coupling(*model_, from, to, delay, [this](const Port& port) { return is_childs(port); });
  couplings_.add({&from, &to, delay});
}

void Executive::disconnect(const Port& from, const Port& to) {
  refuse_unless_open();
  const bool is_own = Access::entry(to).is_input ? is_childs(to) : &to.owner() == model_;
  if (!is_own || !couplings_.remove(from, to))
    throw SetupError{fmt::format("{}: it has no coupling from {} to {}", model_->path(),
                                 from.path(), to.path())};
}

void Executive::deliver(const InputPort& port, const AnyMessage& message) {
  refuse_unless_open();
  if (!is_childs(port))
    throw SetupError{
        fmt::format("{}: {} is not the input of a child", model_->path(), port.path())};
  deliveries_.push_back({&port, InnerMessage::delivered, MessageCopy{message}});
  has_changed_ = true;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as dynamic models are nested
StructureCounts Executive::counts() const {
  StructureCounts all = counts_;
  for (const auto& [key, child] : children_) {
    for (Component* part : components_of(*child.model)) {
      Atomic* const atomic = Access::as_atomic(*part);
      if (const Executive* const inner = atomic != nullptr ? of(*atomic) : nullptr)
        all += inner->counts();
    }
  }
  return all;
}

// NOLINTNEXTLINE(misc-no-recursion): likewise
void Executive::forget_counts() {
  counts_ = {};
  for (const auto& [number, member] : members_.all()) {
    if (Executive* const inner = of(*member.model)) inner->forget_counts();
  }
}

std::vector<Executive::Child*> Executive::children_in_order() {
  std::vector<Child*> all;
  all.reserve(children_.size());
  for (auto& [key, child] : children_) all.push_back(&child);
  std::ranges::sort(all, {}, &Child::number);
  return all;
}

}  // namespace tactus::detail
