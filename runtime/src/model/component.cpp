// Names and paths of models and ports.
#include <fmt/format.h>

#include <ranges>
#include <tactus/component.hpp>
#include <tactus/error.hpp>
#include <tactus/options.hpp>

#include "model/access.hpp"
#include "model/interruption.hpp"

namespace tactus {

using detail::Access;

Component::Component(bool is_atomic) : identity_{std::make_unique<detail::Identity>()} {
  identity_->is_atomic = is_atomic;
}

Component::~Component() = default;

const std::string& Component::name() const { return identity_->name; }

std::string Component::path() const {
  std::vector<const Component*> lineage;
  for (const Component* model = this; model != nullptr; model = model->identity_->parent) {
    lineage.push_back(model);
  }
  std::string path;
  for (const Component* model : std::views::reverse(lineage)) {
    if (!path.empty()) path += '.';
    path += model->name().empty() ? "(unnamed)" : model->name();
  }
  return path;
}

void Component::place_on(unsigned worker) { identity_->worker = worker; }

void Component::place_on_rank(unsigned rank) {
  if (rank >= max_workers)
    throw SetupError{path() + ": there can be no rank " + std::to_string(rank)};
  identity_->rank = static_cast<std::int16_t>(rank);
}

bool Component::runs_here() const { return identity_->runs_here; }

Arena& detail::spare_arena(Component& model) {
  return Access::identity(model).make_extras().spare_arena;
}

Port::Port(Component* owner, std::string name, Direction direction, const detail::Coder* coder,
           detail::Printer printer)
    : owner_{owner},
      index_{static_cast<std::uint32_t>(Access::identity(*owner).ports.entries().size())} {
  Access::identity(*owner).ports.add({detail::PortEntry::offset_of(*this), std::move(name), coder,
                                      printer, direction == Direction::input});
}

std::string Port::name() const { return Access::entry(*this).name; }

std::string Port::path() const { return owner_->path() + '.' + name(); }

void InputPort::refuse_empty(const char* call) const {
  throw Error{
      fmt::format("{}() was called on the empty port {}; check empty() first", call, name())};
}

void InputPort::refuse_shared() const {
  throw Error{fmt::format(
      "take() cannot move a value out of {}, since it has other receivers; read it in place",
      name())};
}

void detail::refuse_index(const Port* last, std::size_t index) {
  if (last == nullptr) throw SetupError{fmt::format("an empty array has no port {}", index)};
  throw SetupError{
      fmt::format("there is no port {} in the array that ends with {}", index, last->path())};
}

bool Atomic::stop_requested() const {
  const detail::Interruption* const interruption = detail::Access::identity(*this).interruption;
  return interruption != nullptr && interruption->poll();
}

}  // namespace tactus
