// The text is made on the worker, since the values and the state will have changed by the time that
// it is read.
#include "profile/transition_log.hpp"

#include <sstream>

#include "model/access.hpp"
#include "model/dangling.hpp"

namespace tactus::detail {
namespace {

std::string text_of(Printer printer, const void* value) {
  if (printer == nullptr) return {};
  std::ostringstream text;
  printer(value, text);
  return std::move(text).str();
}

}  // namespace

TransitionLog::TransitionLog(const Hierarchy& hierarchy, std::uint32_t parties, Control& control,
                             std::function<void(const TransitionRecord&)> read)
    : journal_{parties, control, std::move(read)} {
  for (const Hierarchy::Leaf& leaf : hierarchy.leaves) models_.push_back(leaf.model);
}

TransitionRecord TransitionLog::open(Atomic& model, Tag tag, TransitionRecord::Kind kind) const {
  TransitionRecord record{&model,
                          tag.time,
                          std::max<std::int64_t>(tag.step, 0),
                          kind,
                          Access::discarded(model) || Access::terminated(model),
                          {},
                          {},
                          {}};
  for (const PortEntry& entry : Access::identity(model).ports.entries()) {
    if (!entry.is_input) continue;
    auto& port = static_cast<InputPort&>(*entry.port_of(model));  // NOLINT(*-downcast)
    for (const Envelope* each = Access::first(port); each != nullptr; each = each->next) {
      const Address& address = each->address;
      const void* const value = address.boxed ? payload_of<BoxRef>(*each).box->address() : each + 1;
      record.inputs.push_back({&port,
                               address.source < models_.size() ? models_[address.source] : nullptr,
                               text_of(entry.printer, value)});
    }
  }
  return record;
}

void TransitionLog::close(TransitionRecord& record, const Atomic& model, const Next& next) {
  record.state = text_of(Access::identity(model).printer, dynamic_cast<const void*>(&model));
  record.next = enters_dead_local(next) ? after(next.advance()) : next;
}

}  // namespace tactus::detail
